#include "core/control/tally.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Blocks are rolled a wave at a time, in parallel, and then folded in order.
constexpr size_t kWaveBlocks = 4096;
constexpr size_t kWaveMoments = size_t{1} << 20;

struct BlockSummary {
  WeightSums sums;
  Tally::Pick drawn;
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

class Tallier {
 public:
  Tallier(const Paths& paths, const Problem& problem, int step, const TallyOptions& options,
          Precision precision)
      : paths_(paths),
        options_(options),
        kl_weight_(problem.kl_weight),
        selection_key_(problem.Key(step, Purpose::kSelection)),
        acceptance_key_(problem.Key(step, Purpose::kAcceptance)),
        controls_(options.mean_action ? problem.scenario->control.size() : 0),
        totals_(controls_ + paths.Features()) {
    tally_.precision = precision;
  }

  absl::StatusOr<Tally> Run(Work& work) {
    const size_t blocks = BlocksFor(options_.samples);
    const size_t width = totals_.size();
    const size_t largest = std::clamp<size_t>(kWaveMoments / (width + 1), 1, kWaveBlocks);
    std::vector<BlockSummary> summaries;
    std::vector<double> moments;
    for (size_t first = 0; first < blocks && !tally_.accepted;) {
      if (first > 0 && Work::Clock::now() >= options_.until) break;
      // An acceptance usually comes early, so those waves start small.
      const size_t wanted = options_.until_accepted ? std::max<size_t>(first, 1) : blocks;
      summaries.resize(std::min({wanted, largest, blocks - first}));
      moments.assign(summaries.size() * width, 0);
      const auto row = [&](size_t i) { return std::span(moments).subspan(i * width, width); };
      const auto roll = [&](size_t i) { summaries[i] = Summarize(first + i, row(i)); };
      FEINT_ASSIGN_OR_RETURN(
          const size_t done,
          work.RunUntil({summaries.size(), kBlock * paths_.OperationsPerPath(), roll},
                        options_.until));
      for (size_t i = 0; i < done && !tally_.accepted; ++i) Fold(first + i, summaries[i], row(i));
      first += done;
    }
    tally_.truncated = !tally_.accepted && tally_.sums.paths < options_.samples;
    for (double& total : totals_) total /= tally_.sums.sum;
    tally_.mean_action.assign(totals_.begin(), totals_.begin() + controls_);
    tally_.mean_features.assign(totals_.begin() + controls_, totals_.end());
    return std::move(tally_);
  }

 private:
  BlockSummary Summarize(size_t block, std::span<double> moments) const {
    const size_t first = block * kBlock;
    const size_t count = std::min<size_t>(kBlock, options_.samples - first);
    thread_local std::vector<Lanes<double>> actions;
    if (actions.size() < controls_) actions.resize(controls_);
    RolledBlock rolled;
    rolled.first_actions = std::span(actions).first(controls_);
    paths_.Roll(block, count, tally_.precision, rolled);

    const std::span<const double> costs(rolled.costs.data(), count);
    const std::span<const double> ratios(rolled.log_ratios.data(),
                                         paths_.HasLogRatios() ? count : 0);
    if (!options_.costs.empty()) std::ranges::copy(costs, &options_.costs[first]);
    Lanes<double> storage;
    const std::span weights(storage.data(), count);
    BlockSummary summary{.sums = Weigh(costs, ratios, kl_weight_, weights)};
    if (!summary.sums.has_weight()) return summary;

    const auto pick = [&](size_t lane) {
      return Tally::Pick{static_cast<uint32_t>(first + lane), costs[lane],
                         ratios.empty() ? 0 : ratios[lane]};
    };
    const double target = RandomFraction(selection_key_, 2 * block) * summary.sums.sum;
    summary.drawn = pick(FindByWeight(weights, target));
    summary.cheapest = pick(std::ranges::find(costs, summary.sums.least_cost) - costs.begin());
    if (options_.until_accepted) {
      const double scale = std::exp(-summary.sums.least_cost / kl_weight_);
      for (size_t lane = 0; lane < count && !summary.accepted; ++lane) {
        if (RandomFraction(acceptance_key_, first + lane) < scale * weights[lane]) {
          summary.accepted = pick(lane);
        }
      }
    }
    for (size_t i = 0; i < controls_; ++i) moments[i] = WeightedSum(weights, actions[i].data());
    paths_.AddFeatures(block, weights, moments.subspan(controls_));
    return summary;
  }

  // A block's draw replaces the one so far with the block's share of the weight so far, which
  // leaves every path with its share of the whole.
  void Fold(size_t block, const BlockSummary& summary, std::span<const double> moments) {
    const auto [old_scale, new_scale] = tally_.sums.Merge(summary.sums, kl_weight_);
    const double fraction = RandomFraction(selection_key_, 2 * block + 1);
    if (fraction * tally_.sums.sum < new_scale * summary.sums.sum) tally_.drawn = summary.drawn;
    if (summary.cheapest.cost < tally_.cheapest.cost) tally_.cheapest = summary.cheapest;
    tally_.accepted = summary.accepted;
    for (size_t i = 0; i < totals_.size(); ++i) {
      totals_[i] = old_scale * totals_[i] + new_scale * moments[i];
    }
  }

  const Paths& paths_;
  const TallyOptions& options_;
  const double kl_weight_;
  const StreamKey selection_key_;
  const StreamKey acceptance_key_;
  const size_t controls_;
  std::vector<double> totals_;  // Σ w × (first action, then features)
  Tally tally_;
};

// Float may have overflowed if nothing has weight. It has drowned the differences between paths if
// its step, at the size of their costs, is both coarse in itself and a real share of λ.
bool FloatFellShort(const WeightSums& sums, double kl_weight) {
  const double step = std::abs(sums.least_cost) * std::numeric_limits<float>::epsilon();
  return !sums.has_weight() || step > std::max(1e-3, 0.02 * kl_weight);
}

}  // namespace

absl::StatusOr<Tally> TallyPaths(const Paths& paths, const Problem& problem, int step,
                                 const TallyOptions& options, Work& work) {
  const double operations = static_cast<double>(options.samples) * paths.OperationsPerPath();
  FEINT_RETURN_IF_ERROR(work.Expect(operations));
  FEINT_ASSIGN_OR_RETURN(Tally tally,
                         Tallier(paths, problem, step, options, problem.precision).Run(work));
  if (problem.precision == Precision::kDouble || options.until_accepted ||
      !FloatFellShort(tally.sums, problem.kl_weight)) {
    return tally;
  }
  TallyOptions again = options;
  again.samples = tally.sums.paths;
  FEINT_ASSIGN_OR_RETURN(Tally precise,
                         Tallier(paths, problem, step, again, Precision::kDouble).Run(work));
  precise.truncated = precise.truncated || tally.truncated;
  return precise;
}

}  // namespace feint
