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
};

struct SearchResult {
  Sequence best;
  double violation = kInfinity;  // its ViolationScore; infinite if it is invalid
  double cost = kInfinity;
  std::vector<double> results;  // as SequencePaths gives them

  // How much more than the best the worst of the first round's best twentieth cost.
  double cost_spread = 0;

  // A search with these as its options gives the same result.
  uint64_t samples = 0;
  uint32_t iterations = 0;
  uint64_t invalid = 0;
};

// Looks for the sequence that violates the constraints least and, among those, costs least,
// starting from `plan`.
//
// Each round perturbs the best sequence so far and the mean of the last round's best twentieth, by
// noise of many sizes, both smooth and rough. Only ranks count, so the scale of the costs does not.
absl::StatusOr<SearchResult> SearchSequences(const SequenceProgram& program,
                                             const ActionQuery& query, const Sequence& plan,
                                             const SearchOptions& options);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_REFINE_SEARCH_H_
