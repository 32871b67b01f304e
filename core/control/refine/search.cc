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

// A path has one of three roles. An explorer perturbs the mean sequence, and the best explorers
// give the next mean. A polisher perturbs the best sequence. A fresh start perturbs the reference's
// mean.
constexpr double kFreshShare = 0.3;       // of the first round's paths
constexpr double kExploringShare = 0.75;  // of the rest
constexpr double kEliteShare = 0.25;      // of the explorers

// How a role perturbs its sequence. A path's noise has the size largest × 2^(-halvings × f), in the
// reference's standard deviations, with f spread evenly over [0, 1). `rough_share` of the paths
// take white noise, and the others a smooth curve through the knots.
struct Perturbation {
  double largest;
  double halvings;
  double rough_share;
};
constexpr Perturbation kExploring = {.largest = 1.3, .halvings = 0, .rough_share = 0.9};
constexpr Perturbation kPolishing = {.largest = 1.5, .halvings = 5, .rough_share = 0.4};
constexpr Perturbation kStartingFresh = {.largest = 3, .halvings = 2.5, .rough_share = 0.15};

// The explorers' noise shrinks by this factor with each round, down to a least size.
constexpr double kExploringDecay = 0.67;
constexpr double kLeastExploringSize = 0.1;

// Under a deadline, the first round gets this much of an equal share of the time. The later rounds
// roll as many paths as it did.
constexpr double kFirstRoundShare = 0.9;

// What the paths of one round do, by their place in a block. Each choice goes by the fractional
// part of a multiple of an irrational number, which is evenly spread over any number of paths.
struct Roles {
  explicit Roles(uint32_t round) {
    // The first lanes are not perturbed. In the first round they roll the best sequence, the mean
    // sequence and the reference's mean. Later only the mean sequence's cost is unknown.
    if (round == 0) {
      factors.best[0] = 1;
      factors.mean[1] = 1;
    } else {
      factors.mean[0] = 1;
    }
    const size_t unperturbed = round == 0 ? 3 : 1;
    Perturbation exploring = kExploring;
    exploring.largest =
        std::max(kExploring.largest * std::pow(kExploringDecay, round), kLeastExploringSize);
    const double fresh = round == 0 ? kFreshShare : 0;
    for (size_t lane = unperturbed; lane < kPathsPerBlock; ++lane) {
      const auto fraction_of = [&](double step) {
        const double multiple = static_cast<double>(lane) * step;
        return multiple - static_cast<int>(multiple);
      };
      const auto perturb = [&](const Perturbation& how) {
        const bool rough = fraction_of(std::numbers::sqrt3) < how.rough_share;
        Lanes<double>& sizes = rough ? factors.rough : factors.smooth;
        sizes[lane] = how.largest * std::exp2(-how.halvings * fraction_of(std::numbers::sqrt2));
      };
      const double role = fraction_of(std::numbers::phi);
      if (role < kExploringShare * (1 - fresh)) {
        explores[lane] = true;
        factors.mean[lane] = 1;
        perturb(exploring);
      } else if (role < 1 - fresh) {
        factors.best[lane] = 1;
        perturb(kPolishing);
      } else {
        perturb(kStartingFresh);
      }
    }
  }

  bool StartsFresh(uint32_t path) const {
    return factors.best[path % kBlock] + factors.mean[path % kBlock] == 0;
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
  constexpr double kSmallestElite = 2;
  constexpr double kLargestElite = kBlock - 1;  // MeanOf takes these and the best path
  const double wanted = static_cast<double>(paths) * kExploringShare * kEliteShare;
  return static_cast<size_t>(std::clamp(wanted, kSmallestElite, kLargestElite));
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

  // Returns the outcome with an elite of at most `keep`, which must not exceed the constructor's.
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
void UpdateSequences(const SequencePaths& paths, const Roles& roles, Ranking::Outcome round,
                     SearchResult& result) {
  const bool first = result.iterations == 0;
  ++result.iterations;
  const bool improved = first || std::pair(round.best.violation, round.best.cost) <
                                     std::pair(result.violation, result.cost);
  result.invalid += round.invalid;
  if (first)
    result.cost_spread =
        round.elite.empty() ? kInfinity : std::abs(round.elite.back().cost - round.best.cost);

  std::vector<uint32_t> chosen = {round.best.path};
  // A fresh start that wins has found another basin, and the mean must move there.
  if (!roles.StartsFresh(round.best.path)) {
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
    const auto until =
        first ? Executor::PartWay(options.until, kFirstRoundShare / rounds) : options.until;
    FEINT_ASSIGN_OR_RETURN(const uint64_t done,
                           RollBlocks(sampler, run, take, query.executor, until));
    if (done < per_round && !first) break;
    per_round = done;
    result.samples += per_round;
    result.precision = run.precision;
    Ranking::Outcome round = ranking.Take(EliteSize(per_round));
    for (size_t i = 0; first && i < std::min(options.examples, round.elite.size()); ++i)
      result.examples.push_back(paths.MeanOf(std::span(&round.elite[i].path, 1)));
    UpdateSequences(paths, roles, std::move(round), result);
    // Stop unless another round as long as this one fits: a round that is cut short is discarded.
    const Executor::Clock::time_point now = Executor::Clock::now();
    if (now + (now - started) >= options.until) break;
  }
  return result;
}

}  // namespace feint
