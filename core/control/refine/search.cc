#include "core/control/refine/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/errors/status_macros.h"
#include "feint/host/mutex.h"

namespace feint {
namespace {

// Rounds are small, and half-filled blocks let two threads share one of 256 paths.
constexpr size_t kPathsPerBlock = kBlock / 2;

struct Candidate {
  // No two tie, so that the order does not depend on which thread rolled what.
  auto operator<=>(const Candidate&) const = default;

  double violation;
  double cost;
  uint32_t path;
};

// The first two paths are the two sequences themselves. The others' sizes of noise are spread
// evenly in their logarithm, in an order that is so for any number of paths.
SequenceProgram::Factors FactorsFor(bool first_round) {
  SequenceProgram::Factors factors = {};
  for (size_t lane = 0; lane < kBlock; ++lane) {
    const double even = std::fmod(static_cast<double>(lane) * std::numbers::phi, 1.0);
    // A quarter of the first round starts afresh from the reference, to escape a poor plan.
    const bool afresh = first_round && lane % 4 == 3;
    const double largest = first_round ? 2 : 1.5;
    const double size =
        lane < 2 ? 0 : (afresh ? 3 * std::exp2(-2.5 * even) : largest * std::exp2(-5 * even));
    if (!afresh) (lane % 2 == 0 ? factors.a : factors.b)[lane] = 1;
    (lane % 3 == 2 ? factors.rough : factors.smooth)[lane] = size;
  }
  // With no second sequence yet, this path is the reference's mean.
  if (first_round) factors.b[1] = 0;
  return factors;
}

// The best paths of one round. Threads may add blocks at once, in any order.
class Elite {
 public:
  explicit Elite(bool constrained) : constrained_(constrained) {}

  void Add(size_t block, size_t count, size_t keep, const RolledBlock& rolled) {
    std::array<Candidate, kBlock> ranked;
    size_t invalid = 0;
    for (size_t lane = 0; lane < count; ++lane) {
      const double violation = constrained_ ? rolled.results.back()[lane] : 0;
      const bool valid = rolled.costs[lane] > -kInfinity && violation >= 0;
      invalid += valid ? 0 : 1;
      ranked[lane] = {valid ? violation : kInfinity, valid ? rolled.costs[lane] : kInfinity,
                      static_cast<uint32_t>(block * kBlock + lane)};
    }
    const auto end = ranked.begin() + std::min(keep, count);
    std::partial_sort(ranked.begin(), end, ranked.begin() + count);

    const MutexLock lock(mutex_);
    invalid_ += invalid;
    if (best_.empty() || ranked[0] < best_[0]) {
      results_.clear();
      for (const Lanes<double>& result : rolled.results)
        results_.push_back(result[ranked[0].path % kBlock]);
    }
    const auto added = best_.insert(best_.end(), ranked.begin(), end);
    std::inplace_merge(best_.begin(), added, best_.end());
    best_.resize(std::min(best_.size(), keep));
  }

  // Takes the round into `result`, and returns the numbers of its best `keep` paths, the best
  // first.
  std::vector<uint32_t> Finish(size_t keep, SearchResult& result, bool& improved) {
    const MutexLock lock(mutex_);
    best_.resize(std::min(best_.size(), keep));
    improved = result.iterations == 0 || std::pair(best_[0].violation, best_[0].cost) <
                                             std::pair(result.violation, result.cost);
    if (result.iterations++ == 0) result.cost_spread = std::abs(best_.back().cost - best_[0].cost);
    result.invalid += invalid_;
    if (improved) {
      result.violation = best_[0].violation;
      result.cost = best_[0].cost;
      result.results = results_;
    }
    std::vector<uint32_t> paths;
    for (const Candidate& candidate : best_) {
      if (paths.empty() || std::isfinite(candidate.cost)) paths.push_back(candidate.path);
    }
    return paths;
  }

 private:
  const bool constrained_;
  Mutex mutex_;
  std::vector<Candidate> best_ ABSL_GUARDED_BY(mutex_);  // in order
  std::vector<double> results_ ABSL_GUARDED_BY(mutex_);  // of the first
  uint64_t invalid_ ABSL_GUARDED_BY(mutex_) = 0;
};

size_t EliteSize(uint64_t paths) { return std::clamp<uint64_t>(paths / 20, 3, kBlock); }

}  // namespace

absl::StatusOr<SearchResult> SearchSequences(const SequenceProgram& program,
                                             const ActionQuery& query, const Sequence& plan,
                                             const SearchOptions& options) {
  static const SequenceProgram::Factors kFirstRound = FactorsFor(true);
  static const SequenceProgram::Factors kLaterRounds = FactorsFor(false);
  const CompiledScenario& scenario = *query.problem.scenario;
  const uint32_t rounds = std::min<uint64_t>(options.iterations, options.samples);
  uint64_t per_round = options.samples / rounds;
  SearchResult result{.best = plan};
  Sequence mean = plan;
  while (result.iterations < rounds) {
    const bool first = result.iterations == 0;
    const SequencePaths paths(program, query.problem, query.start, result.best, mean,
                              first ? kFirstRound : kLaterRounds, options.knots);
    const PathSampler& sampler = paths.sampler();
    const double operations = sampler.OperationsPerPath();
    if (first)
      FEINT_RETURN_IF_ERROR(
          query.executor.Expect(operations * static_cast<double>(options.samples)));

    const Precision precision = sampler.NeedsDouble() ? Precision::kDouble : options.precision;
    const size_t blocks = (per_round + kPathsPerBlock - 1) / kPathsPerBlock;
    Elite elite(!scenario.constraints.empty());
    const auto roll = [&](size_t i) {
      thread_local std::vector<Lanes<double>> results;
      if (results.size() < sampler.Results()) results.resize(sampler.Results());
      RolledBlock rolled;
      rolled.results = std::span(results).first(sampler.Results());
      const size_t block = result.iterations * blocks + i;
      const size_t count = std::min<uint64_t>(kPathsPerBlock, per_round - i * kPathsPerBlock);
      sampler.Roll(block, count, precision, rolled);
      elite.Add(block, count, EliteSize(per_round), rolled);
    };
    // The first round takes its share of the time, less a little, and so sets the size of them all.
    const auto until = first ? Executor::PartWay(options.until, 0.9 / rounds) : options.until;
    FEINT_ASSIGN_OR_RETURN(
        const size_t done,
        query.executor.RunUntil({blocks, kPathsPerBlock * operations, roll}, until));
    if (done < blocks && !first) break;
    if (done < blocks) per_round = done * kPathsPerBlock;

    bool improved = false;
    const std::vector<uint32_t> best = elite.Finish(EliteSize(per_round), result, improved);
    result.samples += per_round;
    Sequence next_mean = result.iterations < rounds ? paths.MeanOf(best) : Sequence();
    if (improved) result.best = paths.MeanOf(std::span(best).first(1));
    mean = std::move(next_mean);
    // A block of formulas takes no time to speak of, but a simulator's may.
    if (scenario.simulator != nullptr && Executor::Clock::now() >= options.until) break;
  }
  return result;
}

}  // namespace feint
