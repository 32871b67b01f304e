#ifndef FEINT_CLIENT_LIVE_MISSION_H_
#define FEINT_CLIENT_LIVE_MISSION_H_

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "client/live/json.h"
#include "client/live/stage.h"
#include "client/live/watched_robot.h"

namespace feint::live {

// One episode of the agent, and beside it one of a robot that follows the reference in the same
// world.
class Mission {
 public:
  // The stage and the settings must outlive it. `index` says which episode of the seed it is.
  static absl::StatusOr<std::unique_ptr<Mission>> Start(const Stage& stage,
                                                        const jobs::Settings& settings,
                                                        v1::ComputeActionRequest request,
                                                        uint64_t index);

  // Both robots are done, or the obedient one has had long enough to catch up.
  bool over() const;
  void Advance();

  // After an error, the old settings still hold.
  absl::Status Change(v1::ComputeActionRequest request);

  const WatchedRobot& agent() const { return *agent_; }
  const WatchedRobot& obedient() const { return *obedient_; }

  // What the page shows now, and this step's row of its charts.
  Json Frame() const;
  Json HistoryRow() const;

 private:
  Mission(const Stage& stage, const jobs::Settings& settings)
      : stage_(stage), settings_(settings) {}

  v1::ComputeActionRequest WithPaths(v1::ComputeActionRequest request) const;
  void NoteWarning(const std::string& warning);
  Json ShownStates(const v1::Vector& state) const;
  Json PathPoints(const v1::Path& path) const;
  Json SampledPaths() const;
  Json CostTerms() const;
  Json Estimates() const;

  const Stage& stage_;
  const jobs::Settings& settings_;
  v1::ComputeActionRequest request_;
  std::unique_ptr<WatchedRobot> agent_;
  std::unique_ptr<WatchedRobot> obedient_;
  v1::ComputeActionResponse answer_;  // the agent's latest
  int steps_ = 0;
  int agent_steps_ = 0;

  // By their first words, since the figures in them change from step to step.
  struct Warning {
    std::string text;
    int step;
  };
  std::map<std::string, Warning> warnings_;
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_MISSION_H_
