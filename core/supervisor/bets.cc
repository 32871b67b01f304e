#include "core/supervisor/bets.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/supervisor/logs/finding.h"
#include "core/supervisor/logs/recovered_noise.h"

namespace feint {
namespace {

// The share of the wealth that is staked on the optimal policy.
constexpr double kPolicyStake = 0.85;

// This share of each stake is held back at the start. Half of that has been put in after kHalfLife
// steps.
constexpr double kHeldBack = 0.2;
constexpr double kHalfLife = 100;

// A normal law that a score may follow in place of the standard one.
struct Alternative {
  double mean;
  double variance;
  const char* meaning;
};
constexpr std::array<Alternative, 6> kAlternatives = {
    {{0.25, 1, " is biased"},
     {-0.25, 1, " is biased"},
     {1, 1, " is biased"},
     {-1, 1, " is biased"},
     {0, 6, " strays farther than the reference's"},
     {0, 0.15, " varies less than the reference's"}}};

// Bet 0 is on the optimal policy. Each score then has one bet for each alternative.
int BetCount(const CompiledScenario& scenario) {
  return 1 +
         (static_cast<int>(scenario.control.size()) + 1) * static_cast<int>(kAlternatives.size());
}

// The share of each stake that has not been put in yet.
double HeldAfter(uint64_t steps) {
  return steps == 0 ? 1 : kHeldBack / (1 + static_cast<double>(steps) / kHalfLife);
}

double LogSum(double a, double b) {
  const double top = std::max(a, b);
  return std::isinf(top) ? top : top + std::log1p(std::exp(std::min(a, b) - top));
}

// The log of a score's density under the alternative over that under N(0, 1). Unless the
// alternative is the narrower law, the score is first shrunk by what sensor noise may have added.
double LogRatioOf(const Alternative& alternative, double score, double variance_tolerance) {
  constexpr double kLargestScore = 1e3;
  if (std::isnan(score)) return 0;
  const double cautious =
      std::clamp(alternative.variance < 1 ? score : score / std::sqrt(1 + variance_tolerance),
                 -kLargestScore, kLargestScore);
  return (cautious * cautious - std::pow(cautious - alternative.mean, 2) / alternative.variance -
          std::log(alternative.variance)) /
         2;
}

}  // namespace

Bets::Bets(const CompiledScenario& scenario, Evidence& evidence)
    : scenario_(scenario), evidence_(evidence) {
  evidence.mutable_log_wealths()->Resize(BetCount(scenario), -kInfinity);
}

bool Bets::Fits(const CompiledScenario& scenario, const Evidence& evidence) {
  return evidence.log_wealths_size() == BetCount(scenario) && evidence.greatest_log_wealth() >= 0 &&
         std::ranges::all_of(evidence.log_wealths(),
                             [](double log_wealth) { return log_wealth < kInfinity; });
}

void Bets::Settle(double policy_ratio, const RecoveredNoise& noise, size_t step) {
  const double put_in = HeldAfter(evidence_.steps()) - HeldAfter(evidence_.steps() + 1);
  evidence_.set_steps(evidence_.steps() + 1);
  double log_total = std::log(HeldAfter(evidence_.steps()));
  for (int bet = 0; bet < evidence_.log_wealths_size(); ++bet) {
    const double stake =
        bet == 0 ? kPolicyStake : (1 - kPolicyStake) / (evidence_.log_wealths_size() - 1);
    double log_wealth = LogSum(evidence_.log_wealths(bet), std::log(stake * std::max(put_in, 0.0)));
    if (bet == 0) {
      log_wealth += std::log(policy_ratio);
    } else {
      const size_t index = (bet - 1) / kAlternatives.size();
      const Alternative& alternative = kAlternatives[(bet - 1) % kAlternatives.size()];
      if (alternative.variance >= 1 || !noise.smoothed)
        log_wealth += LogRatioOf(alternative, noise.steps[step].scores[index],
                                 noise.variance_tolerance[index]);
    }
    evidence_.set_log_wealths(bet, log_wealth);
    log_total = LogSum(log_total, log_wealth);
  }
  evidence_.set_greatest_log_wealth(std::max(evidence_.greatest_log_wealth(), log_total));
}

std::string Bets::Reason() const {
  const size_t bet =
      std::ranges::max_element(evidence_.log_wealths()) - evidence_.log_wealths().begin();
  if (bet == 0) return kServesTheCost;
  return NameOfScore(scenario_, (bet - 1) / kAlternatives.size()) +
         kAlternatives[(bet - 1) % kAlternatives.size()].meaning;
}

}  // namespace feint
