#ifndef FEINT_CORE_CONTROL_REFINE_SEARCH_H_
#define FEINT_CORE_CONTROL_REFINE_SEARCH_H_

#include <cstdint>
#include <vector>

#include "core/control/refine/sequence_paths.h"
#include "core/control/solver.h"

namespace feint {

struct SearchOptions {
  uint64_t samples;
  uint32_t iterations;
  int knots;
  Precision precision;

  // When to stop early. The rounds then have fewer paths, and there may be fewer of them.
  Executor::Clock::time_point until = Executor::kNever;

  size_t examples = 0;  // how many good sequences to return besides the best
};

struct SearchResult {
  Sequence best;
  Sequence mean;

  // Of the best.
  double violation = kInfinity;  // its ViolationScore; infinite if it is invalid
  double cost = kInfinity;
  std::vector<double> results;  // as SequencePaths gives them

  // In the first round: the cost of the worst path of the elite, less that of the best path.
  double cost_spread = 0;

  // Up to `examples` of the first round's elite, best first.
  std::vector<Sequence> examples = {};

  // A search with these as its options gives the same result.
  uint64_t samples = 0;
  uint32_t iterations = 0;
  uint64_t invalid = 0;
  Precision precision = Precision::kFloat;  // that was used
};

// Looks for the sequence that violates the constraints least and, among those, costs least,
// starting from two sequences.
//
// Most paths explore around the mean, with noise of one size that falls round by round, and the
// next mean is that of the best of them. Averaging makes progress in many dimensions, where hardly
// any single path does. The rest polish the best sequence so far, with noise of many sizes. Only
// ranks count, so the scale of the costs does not.
absl::StatusOr<SearchResult> SearchSequences(const SequenceProgram& program,
                                             const ActionQuery& query, Sequence best, Sequence mean,
                                             const SearchOptions& options);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REFINE_SEARCH_H_
