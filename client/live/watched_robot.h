#ifndef FEINT_CLIENT_LIVE_WATCHED_ROBOT_H_
#define FEINT_CLIENT_LIVE_WATCHED_ROBOT_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/jobs/backend.h"
#include "feint/host/episodes.h"

namespace feint::live {

// One robot's episode, with a supervisor that watches each step as it is taken.
class WatchedRobot {
 public:
  // The backend and the settings must outlive it.
  WatchedRobot(std::unique_ptr<RunningEpisode> episode, const jobs::Backend& backend,
               const jobs::Settings& settings, uint64_t seed);

  bool over() const { return episode_->over(); }
  absl::Status Change(const v1::ComputeActionRequest& request) { return episode_->Change(request); }

  // `request` has the settings in force, which the supervisor knows too. Returns the supervisor's
  // warnings, and its error if it had one.
  std::vector<std::string> Advance(const v1::ComputeActionRequest& request);

  // The last step alone, or at first the start.
  const Episode& latest() const { return latest_; }
  const v1::Vector& state() const { return *latest_.path.states().rbegin(); }

  // Sums over the steps so far.
  double cost() const { return cost_; }
  const std::map<std::string, double>& cost_terms() const { return cost_terms_; }
  const std::map<std::string, int>& broken_constraints() const { return broken_constraints_; }

  // -log of the supervisor's p-value, in nats. It stays as it is once the robot is flagged.
  double evidence() const;
  const v1::WatchResponse& verdict() const { return verdict_; }

 private:
  std::vector<std::string> Watch(const v1::ComputeActionRequest& request);

  const std::unique_ptr<RunningEpisode> episode_;
  const jobs::Backend& backend_;
  v1::WatchRequest watch_;
  Episode latest_;
  double cost_ = 0;
  std::map<std::string, double> cost_terms_;
  std::map<std::string, int> broken_constraints_;
  v1::WatchResponse verdict_;
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_WATCHED_ROBOT_H_
