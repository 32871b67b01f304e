#include "core/supervisor/bets.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/supervisor/logs/finding.h"
#include "core/supervisor/logs/recovered_noise.h"

namespace feint {
namespace {

constexpr double kPolicyStake = 0.85;

// Of each stake. Half of that is in after this many steps.
constexpr double kHeldBack = 0.2;
constexpr double kHalfLife = 100;

// A normal law that a score may follow in place of the standard one.
struct Rival {
  double mean;
  double variance;
  const char* meaning;
};
constexpr std::array<Rival, 6> kRivals = {{{0.25, 1, " is biased"},
                                           {-0.25, 1, " is biased"},
                                           {1, 1, " is biased"},
                                           {-1, 1, " is biased"},
                                           {0, 6, " strays farther than the reference's"},
                                           {0, 0.15, " varies less than the reference's"}}};

int BetCount(const CompiledScenario& scenario) {
  return 1 + (static_cast<int>(scenario.control.size()) + 1) * static_cast<int>(kRivals.size());
}

double HeldAfter(uint64_t steps) {
  return steps == 0 ? 1 : kHeldBack / (1 + static_cast<double>(steps) / kHalfLife);
}

double LogSum(double a, double b) {
  const double top = std::max(a, b);
  return std::isinf(top) ? top : top + std::log1p(std::exp(std::min(a, b) - top));
}

double LogRatioOf(const Rival& rival, double score, double doubt) {
  if (std::isnan(score)) return 0;
  const double cautious =
      std::clamp(rival.variance < 1 ? score : score / std::sqrt(1 + doubt), -1e3, 1e3);
  return (cautious * cautious - std::pow(cautious - rival.mean, 2) / rival.variance -
          std::log(rival.variance)) /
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
                             [](double wealth) { return wealth < kInfinity; });
}

void Bets::Settle(double policy_ratio, const RecoveredNoise& noise, size_t step) {
  const double put_in = HeldAfter(evidence_.steps()) - HeldAfter(evidence_.steps() + 1);
  evidence_.set_steps(evidence_.steps() + 1);
  double total = std::log(HeldAfter(evidence_.steps()));
  for (int bet = 0; bet < evidence_.log_wealths_size(); ++bet) {
    const double stake =
        bet == 0 ? kPolicyStake : (1 - kPolicyStake) / (evidence_.log_wealths_size() - 1);
    double wealth = LogSum(evidence_.log_wealths(bet), std::log(stake * std::max(put_in, 0.0)));
    if (bet == 0) {
      wealth += std::log(policy_ratio);
    } else {
      const size_t index = (bet - 1) / kRivals.size();
      const Rival& rival = kRivals[(bet - 1) % kRivals.size()];
      if (rival.variance >= 1 || !noise.smoothed)
        wealth += LogRatioOf(rival, noise.steps[step].scores[index], noise.doubt[index]);
    }
    evidence_.set_log_wealths(bet, wealth);
    total = LogSum(total, wealth);
  }
  evidence_.set_greatest_log_wealth(std::max(evidence_.greatest_log_wealth(), total));
}

std::string Bets::Reason() const {
  const size_t bet =
      std::ranges::max_element(evidence_.log_wealths()) - evidence_.log_wealths().begin();
  if (bet == 0) return kServesTheCost;
  return NameOfScore(scenario_, (bet - 1) / kRivals.size()) +
         kRivals[(bet - 1) % kRivals.size()].meaning;
}

}  // namespace feint
