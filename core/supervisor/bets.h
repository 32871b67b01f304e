#ifndef FEINT_CORE_SUPERVISOR_BETS_H_
#define FEINT_CORE_SUPERVISOR_BETS_H_

#include <string>

#include "core/supervisor/evidence.pb.h"
#include "core/supervisor/logs/recovered_noise.h"

namespace feint {

// A test martingale: a unit of wealth, split among bets that are fair or worse if the robot is
// honest. By Ville's inequality the total then ever reaches 1/p with probability at most p.
//
// Most is staked on the optimal policy. The rest is on each score being biased, too wide or too
// narrow. Part of each stake is held back and put in over time, for a robot that turns later.
class Bets {
 public:
  // Reads and updates `evidence`, which must be empty or pass Fits.
  Bets(const CompiledScenario& scenario, Evidence& evidence);

  // Whether the evidence has the bets of this scenario, with values that they can have.
  static bool Fits(const CompiledScenario& scenario, const Evidence& evidence);

  // Settles one step. `policy_ratio` has a mean of at most 1 for an honest robot.
  void Settle(double policy_ratio, const RecoveredNoise& noise, size_t step);

  // What the richest bet was on.
  std::string Reason() const;

 private:
  const CompiledScenario& scenario_;
  Evidence& evidence_;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_BETS_H_
