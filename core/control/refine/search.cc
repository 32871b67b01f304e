#include "core/control/refine/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/control/sampling/roll_blocks.h"
#include "core/errors/status_macros.h"
#include "feint/host/mutex.h"

namespace feint {
namespace {

// Rounds are small, and half-filled blocks let two threads share one of 256 paths.
constexpr size_t kPathsPerBlock = kBlock / 2;

// Of the first round's paths, and of the rest of any round's.
constexpr double kAfreshShare = 0.3;
constexpr double kExploringShare = 0.75;

// Of the explorers.
constexpr double kEliteShare = 0.25;

// What the paths of one round do, by their place in a block. Each choice goes by the fractional
// part of a multiple of an irrational number, which is evenly spread over any number of paths.
struct Roles {
  explicit Roles(uint32_t round) {
    // First come the sequences themselves. The best one's cost is known after the first round, in
    // which the third path is the reference's mean.
    factors.b[round == 0 ? 1 : 0] = 1;
    if (round == 0) factors.a[0] = 1;
    const double exploring_size = std::max(1.3 * std::pow(0.67, round), 0.1);
    const double fresh = round == 0 ? kAfreshShare : 0;
    for (size_t lane = round == 0 ? 3 : 1; lane < kPathsPerBlock; ++lane) {
      const auto even = [&](double step) {
        return std::fmod(static_cast<double>(lane) * step, 1.0);
      };
      const auto perturb = [&](double size, double rough_share) {
        (even(std::numbers::sqrt3) < rough_share ? factors.rough : factors.smooth)[lane] = size;
      };
      const double role = even(std::numbers::phi);
      if (role < kExploringShare * (1 - fresh)) {
        explores[lane] = true;
        factors.b[lane] = 1;
        perturb(exploring_size, 0.9);
      } else if (role < 1 - fresh) {
        factors.a[lane] = 1;
        perturb(1.5 * std::exp2(-5 * even(std::numbers::sqrt2)), 0.4);
      } else {
        perturb(3 * std::exp2(-2.5 * even(std::numbers::sqrt2)), 0.15);
      }
    }
  }

  bool IsAfresh(uint32_t path) const {
    return factors.a[path % kBlock] + factors.b[path % kBlock] == 0;
  }

  SequenceProgram::Factors factors = {};
  Lanes<bool> explores = {};
};

struct Candidate {
  // No two tie, so that the order does not depend on which thread rolled what.
  auto operator<=>(const Candidate&) const = default;  // NOLINT(modernize-use-nullptr)

  double violation;
  double cost;
  uint32_t path;
};

size_t EliteSize(uint64_t paths) {
  return static_cast<size_t>(std::clamp<double>(
      static_cast<double>(paths) * kExploringShare * kEliteShare, 2, kBlock - 1));
}

// The best path of one round, and its best explorers. Threads may add blocks at once, in any order.
class Ranking {
 public:
  struct Outcome {
    Candidate best = {kInfinity, kInfinity, UINT32_MAX};
    std::vector<double> results;   // of the best
    std::vector<Candidate> elite;  // in order
    uint64_t invalid = 0;
  };

  Ranking(const Roles& roles, bool constrained, size_t keep)
      : roles_(roles), constrained_(constrained), keep_(keep) {}

  void Add(size_t block, size_t count, const RolledBlock& rolled) {
    std::array<Candidate, kPathsPerBlock> explorers;
    auto end = explorers.begin();
    Candidate best = Outcome().best;
    size_t invalid = 0;
    for (size_t lane = 0; lane < count; ++lane) {
      const double violation = constrained_ ? rolled.results.back()[lane] : 0;
      const bool valid = rolled.costs[lane] > -kInfinity && violation >= 0;
      invalid += valid ? 0 : 1;
      const Candidate candidate{valid ? violation : kInfinity,
                                valid ? rolled.costs[lane] : kInfinity,
                                static_cast<uint32_t>(block * kBlock + lane)};
      best = std::min(best, candidate);
      if (roles_.explores[lane] && std::isfinite(candidate.cost)) *end++ = candidate;
    }
    std::sort(explorers.begin(), end);

    const MutexLock lock(mutex_);
    outcome_.invalid += invalid;
    if (best < outcome_.best) {
      outcome_.best = best;
      outcome_.results.clear();
      for (const Lanes<double>& result : rolled.results)
        outcome_.results.push_back(result[best.path % kBlock]);
    }
    std::vector<Candidate>& elite = outcome_.elite;
    const auto added = elite.insert(elite.end(), explorers.begin(), end);
    std::inplace_merge(elite.begin(), added, elite.end());
    elite.resize(std::min(elite.size(), keep_));
  }

  // `keep` is no more than it was made with.
  Outcome Take(size_t keep) {
    const MutexLock lock(mutex_);
    outcome_.elite.resize(std::min(outcome_.elite.size(), keep));
    return std::move(outcome_);
  }

 private:
  const Roles& roles_;
  const bool constrained_;
  const size_t keep_;
  Mutex mutex_;
  Outcome outcome_ ABSL_GUARDED_BY(mutex_);
};

// Moves both sequences on by one round.
void Conclude(const SequencePaths& paths, const Roles& roles, Ranking::Outcome round,
              SearchResult& result) {
  const bool first = result.iterations++ == 0;
  const bool improved = first || std::pair(round.best.violation, round.best.cost) <
                                     std::pair(result.violation, result.cost);
  result.invalid += round.invalid;
  if (first)
    result.cost_spread =
        round.elite.empty() ? kInfinity : std::abs(round.elite.back().cost - round.best.cost);

  std::vector<uint32_t> chosen = {round.best.path};
  // A fresh start that wins has found another basin, and the mean must move there.
  if (!roles.IsAfresh(round.best.path)) {
    for (const Candidate& candidate : round.elite) chosen.push_back(candidate.path);
  }
  Sequence mean = paths.MeanOf(chosen);
  if (improved) {
    result.best = paths.MeanOf(std::span(chosen).first(1));
    result.violation = round.best.violation;
    result.cost = round.best.cost;
    result.results = std::move(round.results);
  }
  result.mean = std::move(mean);
}

}  // namespace

absl::StatusOr<SearchResult> SearchSequences(const SequenceProgram& program,
                                             const ActionQuery& query, Sequence best, Sequence mean,
                                             const SearchOptions& options) {
  const CompiledScenario& scenario = *query.problem.scenario;
  const uint32_t rounds = std::min<uint64_t>(options.iterations, options.samples);
  uint64_t per_round = options.samples / rounds;
  SearchResult result{std::move(best), std::move(mean)};
  while (result.iterations < rounds) {
    const Executor::Clock::time_point started = Executor::Clock::now();
    const bool first = result.iterations == 0;
    const Roles roles(result.iterations);
    const SequencePaths paths(program, query.problem, query.start, result.best, result.mean,
                              roles.factors, options.knots);
    const PathSampler& sampler = paths.sampler();
    if (first)
      FEINT_RETURN_IF_ERROR(query.executor.Expect(sampler.OperationsPerPath() *
                                                  static_cast<double>(options.samples)));

    const size_t blocks = (per_round + kPathsPerBlock - 1) / kPathsPerBlock;
    const BlockRun run{result.iterations * blocks, per_round, kPathsPerBlock,
                       sampler.NeedsDouble() ? Precision::kDouble : options.precision};
    Ranking ranking(roles, !scenario.constraints.empty(), EliteSize(per_round));
    const auto take = [&](size_t i, size_t count, const RolledBlock& rolled) {
      ranking.Add(run.first_block + i, count, rolled);
    };
    // The first round takes its share of the time, less a little, and so sets the size of them all.
    const auto until = first ? Executor::PartWay(options.until, 0.9 / rounds) : options.until;
    FEINT_ASSIGN_OR_RETURN(const uint64_t done,
                           RollBlocks(sampler, run, take, query.executor, until));
    if (done < per_round && !first) break;
    per_round = done;
    result.samples += per_round;
    result.precision = run.precision;
    Ranking::Outcome round = ranking.Take(EliteSize(per_round));
    for (size_t i = 0; first && i < std::min(options.examples, round.elite.size()); ++i)
      result.examples.push_back(paths.MeanOf(std::span(&round.elite[i].path, 1)));
    Conclude(paths, roles, std::move(round), result);
    // A round that is cut short is of no use, and its last block would end late.
    const Executor::Clock::time_point now = Executor::Clock::now();
    if (now + (now - started) >= options.until) break;
  }
  return result;
}

}  // namespace feint
