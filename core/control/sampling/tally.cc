#include "core/control/sampling/tally.h"

#include <algorithm>
#include <cmath>

#include "core/control/float_checks.h"
#include "core/control/sampling/roll_blocks.h"
#include "core/control/streams.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Blocks are rolled a wave at a time, in parallel, and then folded in order.
constexpr size_t kWaveBlocks = 4096;
constexpr size_t kWaveMoments = size_t{1} << 20;

// A target effective sample size is met only with at least this many times as many paths.
constexpr double kPathsPerEffective = 4;

// On the way to such a target, one wave multiplies the number of blocks by at most this.
constexpr double kMostGrowthPerWave = 4;

// Double takes up to twice as long as float. So under a deadline, the choice to roll again in
// double must be made after this share of the time.
constexpr double kShareBeforeChoosingPrecision = 1.0 / 3;

// The first blocks give an estimate J of the value. Where costs only rise, a later path that has
// paid J + 20 λ can have no more than exp(-20) = 2e-9 of their mean weight, times a ratio that
// `guided` keeps under 10. That is less than float's rounding of the costs, so it is dropped.
constexpr size_t kPilotBlocks = 16;
constexpr double kHopelessNats = 20;

struct BlockSummary {
  WeightSums sums;
  double narrowest = 0;  // for resampled paths, their least effective size on the way
  Tally::Pick drawn;
  std::array<Tally::Pick, Tally::kMostRedraws> redrawn;
  Tally::Pick cheapest;
  std::optional<Tally::Pick> accepted;
};

// The entry at which the running sum of the weights first exceeds `target`.
size_t FindByWeight(std::span<const double> weights, double target) {
  constexpr size_t kStride = 4;
  size_t at = 0;
  for (; at + kStride < weights.size(); at += kStride) {
    const double group = (weights[at] + weights[at + 1]) + (weights[at + 2] + weights[at + 3]);
    if (target < group) break;
    target -= group;
  }
  for (; at + 1 < weights.size() && target >= weights[at]; ++at) target -= weights[at];
  while (weights[at] == 0) --at;  // rounding carried the search past the last weight
  return at;
}

// Makes the sums of squares those of the families of resampled paths, and counts the invalid paths
// that were replaced. Returns the block's least effective size on the way.
double GroupByOrigin(const RolledBlock& rolled, std::span<const double> weights, WeightSums& sums) {
  Lanes<double> family_weights = {};
  Lanes<double> family_excesses = {};
  double narrowest = 0;
  size_t invalid = 0;
  for (size_t lane = 0; lane < weights.size(); ++lane) {
    const Ancestry& ancestry = rolled.ancestry[lane];
    invalid += ancestry.replaced_invalid || !(rolled.costs[lane] > -kInfinity) ? 1 : 0;
    if (weights[lane] == 0) continue;
    family_weights[ancestry.origin] += weights[lane];
    family_excesses[ancestry.origin] += weights[lane] * (rolled.costs[lane] - sums.least_cost);
    narrowest += weights[lane] / sums.sum * ancestry.narrowest;
  }
  sums.invalid = std::min(invalid, weights.size() - 1);
  narrowest = std::min(narrowest, sums.EffectiveSampleSize());
  const std::span families(family_weights.data(), weights.size());
  sums.sum_squares = WeightedSum(families, family_weights.data());
  sums.squares_excess = WeightedSum(families, family_excesses.data());
  sums.squares_excess_squared =
      WeightedSum(std::span(family_excesses).first(weights.size()), family_excesses.data());
  return narrowest;
}

// Builds one Tally in one precision. Threads summarise the blocks of a wave, and the calling thread
// folds the summaries in order.
class Tallier {
 public:
  Tallier(const PathSampler& paths, const Problem& problem, int step, const TallyOptions& options,
          Precision precision)
      : paths_(paths),
        options_(options),
        kl_weight_(problem.kl_weight),
        selection_key_(StreamOf(problem, step, StreamPurpose::kSelection)),
        acceptance_key_(StreamOf(problem, step, StreamPurpose::kAcceptance)),
        redraw_key_(StreamOf(problem, step, StreamPurpose::kRedraw)),
        controls_(options.mean_action ? problem.scenario->control.size() : 0),
        columns_(controls_ + paths.Results()),
        drops_hopeless_paths_(options.samples > kPilotBlocks * kBlock && options.costs.empty() &&
                              !options.until_accepted && paths.CostsOnlyRise()),
        totals_(columns_ + paths.Features()) {
    tally_.precision = precision;
    if (const Tally* first = options.first_block; first != nullptr && first->precision == precision)
      ResumeFrom(*first);
  }

  // Rolls more paths until there are enough, or `blocks` blocks in all, or `until` has passed. The
  // first call rolls at least one block.
  absl::Status Roll(size_t blocks, Executor::Clock::time_point until, Executor& executor) {
    blocks = std::min(blocks, BlocksFor(options_.samples));
    const size_t width = totals_.size();
    const size_t largest = std::clamp<size_t>(kWaveMoments / (width + 1), 1, kWaveBlocks);
    std::vector<BlockSummary> summaries;
    std::vector<double> moments;
    if (drops_hopeless_paths_) {
      summaries.reserve(std::min(largest, blocks));
      moments.reserve(summaries.capacity() * width);
    }
    while (next_block_ < blocks && !Done() &&
           (next_block_ == 0 || Executor::Clock::now() < until)) {
      summaries.resize(std::min({WaveSize(), largest, blocks - next_block_, BlocksOfPilot()}));
      moments.assign(summaries.size() * width, 0);
      const auto row = [&](size_t i) { return std::span(moments).subspan(i * width, width); };
      const auto take = [&](size_t i, size_t count, const RolledBlock& rolled) {
        summaries[i] = Summarize(next_block_ + i, count, rolled, row(i));
      };
      const BlockRun run{.first_block = next_block_,
                         .paths = std::min<uint64_t>(summaries.size() * kBlock,
                                                     options_.samples - next_block_ * kBlock),
                         .precision = tally_.precision,
                         .first_actions = controls_,
                         .most_cost = most_cost_};
      FEINT_ASSIGN_OR_RETURN(const uint64_t rolled, RollBlocks(paths_, run, take, executor, until));
      const size_t done = BlocksFor(rolled);
      for (size_t i = 0; i < done && !Done(); ++i) Fold(next_block_ + i, summaries[i], row(i));
      next_block_ += done;
      if (drops_hopeless_paths_ && next_block_ == kPilotBlocks && tally_.sums.has_weight())
        most_cost_ = tally_.sums.Value(kl_weight_) + kHopelessNats * kl_weight_;
      cut_block_ = rolled < run.paths && rolled % kBlock != 0;
    }
    return absl::OkStatus();
  }

  const WeightSums& sums() const { return tally_.sums; }

  Tally Finish() && {
    for (double& total : totals_) total /= tally_.sums.sum;
    tally_.mean_action.assign(totals_.begin(), totals_.begin() + controls_);
    tally_.mean_results.assign(totals_.begin() + controls_, totals_.begin() + columns_);
    tally_.mean_features.assign(totals_.begin() + columns_, totals_.end());
    return std::move(tally_);
  }

 private:
  void ResumeFrom(const Tally& first) {
    tally_ = first;
    next_block_ = 1;
    cut_block_ = first.sums.paths < kBlock;
    auto total = totals_.begin();
    for (const auto* means : {&first.mean_action, &first.mean_results, &first.mean_features}) {
      for (const double mean : *means)
        *total++ = first.sums.has_weight() ? mean * first.sums.sum : 0;
    }
  }

  bool Done() const { return tally_.accepted || tally_.enough || cut_block_; }

  // The pilot is a wave of its own, so that the threads cannot change what is dropped.
  size_t BlocksOfPilot() const {
    return drops_hopeless_paths_ && next_block_ < kPilotBlocks ? kPilotBlocks - next_block_
                                                               : SIZE_MAX;
  }

  // An acceptance usually comes early, so those waves start small. For a target, the paths so far
  // tell how many more it needs.
  size_t WaveSize() const {
    if (options_.until_accepted) return std::max<size_t>(next_block_, 1);
    if (!options_.enough_effective) return SIZE_MAX;
    const double effective = tally_.sums.has_weight() ? tally_.sums.EffectiveSampleSize() : 0;
    const auto blocks = static_cast<double>(next_block_);
    const double guess =
        next_block_ == 0
            ? 0
            : blocks * std::min(*options_.enough_effective / effective, kMostGrowthPerWave);
    const double wanted = std::max(guess, kPathsPerEffective * *options_.enough_effective / kBlock);
    return static_cast<size_t>(std::clamp<double>(std::ceil(wanted - blocks), 1, kWaveBlocks));
  }

  BlockSummary Summarize(size_t block, size_t count, const RolledBlock& rolled,
                         std::span<double> moments) const {
    const size_t first = block * kBlock;
    const std::span<const double> costs(rolled.costs.data(), count);
    const std::span<const double> ratios(rolled.log_ratios.data(),
                                         paths_.HasLogRatios() ? count : 0);
    if (!options_.costs.empty()) std::ranges::copy(costs, &options_.costs[first]);
    Lanes<double> storage;
    const std::span weights(storage.data(), count);
    BlockSummary summary{.sums = Weigh(costs, ratios, kl_weight_, weights)};
    if (!summary.sums.has_weight()) return summary;

    const bool resampled = paths_.PopulationSize().has_value();
    if (resampled) summary.narrowest = GroupByOrigin(rolled, weights, summary.sums);
    const auto pick = [&](size_t lane) {
      const size_t origin = resampled ? rolled.ancestry[lane].origin : lane;
      return Tally::Pick{static_cast<uint32_t>(first + lane), static_cast<uint32_t>(first + origin),
                         costs[lane], ratios.empty() ? 0 : ratios[lane]};
    };
    const double target = RandomFraction(selection_key_, 2 * block) * summary.sums.sum;
    summary.drawn = pick(FindByWeight(weights, target));
    for (size_t i = 0; i < options_.redraws; ++i)
      summary.redrawn[i] =
          pick(FindByWeight(weights, RedrawFraction(2 * block, i) * summary.sums.sum));
    summary.cheapest = pick(std::ranges::find(costs, summary.sums.least_cost) - costs.begin());
    if (options_.until_accepted) {
      const double scale = std::exp(-summary.sums.least_cost / kl_weight_);
      for (size_t lane = 0; lane < count && !summary.accepted; ++lane) {
        if (RandomFraction(acceptance_key_, first + lane) < scale * weights[lane]) {
          summary.accepted = pick(lane);
        }
      }
    }
    for (size_t i = 0; i < columns_; ++i) {
      moments[i] = WeightedSum(
          weights,
          (i < controls_ ? rolled.first_actions[i] : rolled.results[i - controls_]).data());
    }
    paths_.AddFeatures(block, weights, moments.subspan(columns_));
    return summary;
  }

  double RedrawFraction(size_t index, size_t redraw) const {
    return RandomFraction(redraw_key_, index * Tally::kMostRedraws + redraw);
  }

  // Reservoir sampling: the block's draw replaces the one so far with probability (the block's
  // weight) / (all the weight so far). So each path is drawn in proportion to its weight.
  void Fold(size_t block, const BlockSummary& summary, std::span<const double> moments) {
    const auto [old_scale, new_scale] = tally_.sums.Merge(summary.sums, kl_weight_);
    const double fraction = RandomFraction(selection_key_, 2 * block + 1);
    if (fraction * tally_.sums.sum < new_scale * summary.sums.sum) tally_.drawn = summary.drawn;
    for (size_t i = 0; i < options_.redraws; ++i) {
      if (RedrawFraction(2 * block + 1, i) * tally_.sums.sum < new_scale * summary.sums.sum)
        tally_.redrawn[i] = summary.redrawn[i];
    }
    if (summary.narrowest > 0) {
      tally_.worst_step_sum_squares = old_scale * old_scale * tally_.worst_step_sum_squares +
                                      std::pow(new_scale * summary.sums.sum, 2) / summary.narrowest;
    }
    if (summary.cheapest.cost < tally_.cheapest.cost) tally_.cheapest = summary.cheapest;
    tally_.accepted = summary.accepted;
    if (const std::optional<double>& target = options_.enough_effective) {
      tally_.enough = tally_.sums.EffectiveSampleSize() >= *target &&
                      static_cast<double>(tally_.sums.paths) >= kPathsPerEffective * *target;
    }
    for (size_t i = 0; i < totals_.size(); ++i) {
      totals_[i] = old_scale * totals_[i] + new_scale * moments[i];
    }
  }

  const PathSampler& paths_;
  const TallyOptions options_;
  const double kl_weight_;
  const StreamKey selection_key_;
  const StreamKey acceptance_key_;
  const StreamKey redraw_key_;
  const size_t controls_;  // 0 unless the mean action is wanted
  const size_t columns_;   // the controls and the results
  const bool drops_hopeless_paths_;
  std::vector<double> totals_;  // Σ w × (first action, results, features)
  Tally tally_;
  double most_cost_ = kInfinity;
  size_t next_block_ = 0;
  bool cut_block_ = false;  // a block was cut short, so no later path may follow
};

// Whether float may have overflowed, so that nothing has weight, or is too coarse beside λ.
bool MayNeedDouble(const WeightSums& sums, double kl_weight) {
  return !sums.has_weight() || FloatIsTooCoarse(sums.least_cost, kl_weight);
}

// Rolls in float and, if that falls short, rolls the same paths again in double.
absl::StatusOr<Tally> TallyInFloat(const PathSampler& paths, const Problem& problem, int step,
                                   TallyOptions options, Executor& executor) {
  const Executor::Clock::time_point until = options.truncate_at.value_or(executor.deadline());
  Tallier in_float(paths, problem, step, options, Precision::kFloat);
  const auto double_would_help = [&]() -> absl::StatusOr<bool> {
    if (in_float.sums().has_weight()) return MayNeedDouble(in_float.sums(), problem.kl_weight);
    // Unless double does better on one block, paths with weight are just rare.
    Tallier probe(paths, problem, step, options, Precision::kDouble);
    FEINT_RETURN_IF_ERROR(probe.Roll(1, until, executor));
    return probe.sums().has_weight();
  };
  bool second_pass_due = false;
  if (options.truncate_at && until != Executor::kNever) {
    const auto choose_at = Executor::PartWay(until, kShareBeforeChoosingPrecision);
    FEINT_RETURN_IF_ERROR(in_float.Roll(SIZE_MAX, choose_at, executor));
    FEINT_ASSIGN_OR_RETURN(second_pass_due, double_would_help());
  }
  if (!second_pass_due) FEINT_RETURN_IF_ERROR(in_float.Roll(SIZE_MAX, until, executor));
  // Under constraints it is common that no path has weight, and there is no time to waste on it.
  bool again = MayNeedDouble(in_float.sums(), problem.kl_weight);
  if (again && !problem.scenario->constraints.empty()) {
    FEINT_ASSIGN_OR_RETURN(again, double_would_help());
  }
  if (!again) return std::move(in_float).Finish();

  if (!options.enough_effective) options.samples = in_float.sums().paths;
  Tallier precise(paths, problem, step, options, Precision::kDouble);
  FEINT_RETURN_IF_ERROR(precise.Roll(SIZE_MAX, until, executor));
  Tally tally = std::move(precise).Finish();
  tally.rolled_twice = true;
  return tally;
}

}  // namespace

absl::StatusOr<Tally> TallyPaths(const PathSampler& paths, const Problem& problem, int step,
                                 const TallyOptions& options, Executor& executor) {
  const double operations = static_cast<double>(options.samples) * paths.OperationsPerPath();
  FEINT_RETURN_IF_ERROR(executor.Expect(operations));
  const bool precise = problem.precision == v1::PRECISION_DOUBLE || paths.NeedsDouble() ||
                       (options.first_block != nullptr && options.first_block->rolled_twice);
  Tally tally;
  if (precise || options.until_accepted) {
    Tallier tallier(paths, problem, step, options,
                    precise ? Precision::kDouble : Precision::kFloat);
    FEINT_RETURN_IF_ERROR(
        tallier.Roll(SIZE_MAX, options.truncate_at.value_or(executor.deadline()), executor));
    tally = std::move(tallier).Finish();
  } else {
    FEINT_ASSIGN_OR_RETURN(tally, TallyInFloat(paths, problem, step, options, executor));
  }
  tally.truncated = !tally.accepted && !tally.enough && tally.sums.paths < options.samples;
  if (!options.truncate_at) {
    FEINT_RETURN_IF_ERROR(
        tally.truncated
            ? absl::DeadlineExceededError("the deadline would pass before there was an answer")
            : executor.CheckDeadline());
  }
  return tally;
}

}  // namespace feint
