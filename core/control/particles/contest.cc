#include "core/control/particles/contest.h"

#include <algorithm>
#include <cmath>

#include "core/errors/status_macros.h"

namespace feint {
namespace {

// Two kinds tie if their values differ by no more than this many standard errors, and no more than
// this many nats.
constexpr double kTieStandardErrors = 2;
constexpr double kTieNats = 1;

// Below this effective sample size an estimate may rest on one lucky path. Z is overestimated by k
// nats with a probability under exp(-k), so the margin for a tie then widens, up to kWidestTieNats.
constexpr double kFewEffectivePaths = 3;
constexpr double kWidestTieNats = 7;

// log(Z_a / Z_b), where Z is the mean weight.
double LeadInNats(const WeightSums& a, const WeightSums& b, double kl_weight) {
  if (!a.has_weight() || !b.has_weight()) return a.has_weight() ? kInfinity : -kInfinity;
  return (b.Value(kl_weight) - a.Value(kl_weight)) / kl_weight;
}

// The kind with the lower value wins, since the other has missed the cheapest paths. In a tie, the
// one with the larger effective sample size wins.
bool Beats(const WeightSums& a, const WeightSums& b, double kl_weight) {
  const double lead = LeadInNats(a, b, kl_weight);
  if (std::isinf(lead)) return lead > 0;
  const auto [smaller_ess, larger_ess] =
      std::minmax({a.EffectiveSampleSize(), b.EffectiveSampleSize()});
  double tie_margin =
      std::min(kTieStandardErrors * std::sqrt(1 / smaller_ess + 1 / larger_ess), kTieNats);
  if (smaller_ess < kFewEffectivePaths)
    tie_margin = std::min(tie_margin + 2 * std::log(larger_ess / smaller_ess), kWidestTieNats);
  if (std::abs(lead) > tie_margin) return lead > 0;
  return a.EffectiveSampleSize() > b.EffectiveSampleSize();
}

}  // namespace

absl::Status Contest::TryKinds(size_t kinds, const TallyOptions& options, Executor& executor) {
  for (size_t kind = 0; kind < kinds; ++kind) {
    if (kind > 0 && options.truncate_at && Executor::Clock::now() >= *options.truncate_at) break;
    const RolloutProgram* program = ProgramOf(kind);
    const PathSampler& paths =
        program == nullptr ? whole_ : resampled_.emplace_back(*program, problem_, start_);
    FEINT_ASSIGN_OR_RETURN(Tally trial,
                           TallyPaths(paths, problem_, start_.step, options, executor));
    if (kind > 0 && trial.truncated) break;
    entrants_.push_back({&paths, std::move(trial)});
    if (Beats(entrants_[kind].tally.sums, tally().sums, problem_.kl_weight)) winner_ = kind;
    if (entrants_[kind].tally.truncated) break;
  }
  return absl::OkStatus();
}

absl::Status Contest::Run(TallyOptions options, Executor& executor) {
  const uint64_t samples = options.samples;
  const size_t kinds = std::clamp<uint64_t>(samples / kBlock, 1, programs_.size() + 1);
  if (kinds > 1) options.samples = kBlock;
  FEINT_RETURN_IF_ERROR(TryKinds(kinds, options, executor));
  Entrant& winner = entrants_[winner_];
  for (const Entrant& other : entrants_) {
    if (&other != &winner)
      lead_ = std::min(lead_, LeadInNats(winner.tally.sums, other.tally.sums, problem_.kl_weight));
  }
  if (entrants_.size() < kinds) {
    winner.tally.truncated = true;
  } else if (kinds > 1) {
    options.samples = samples - set_aside();
    options.first_block = &winner.tally;
    FEINT_ASSIGN_OR_RETURN(winner.tally,
                           TallyPaths(*winner.paths, problem_, start_.step, options, executor));
  }
  for (ResampledPaths& paths : resampled_) paths.RecallFrom(winner.tally);
  return absl::OkStatus();
}

}  // namespace feint
