#include "client/live/session.h"

#include <algorithm>

#include "client/live/edits.h"
#include "client/live/mission.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint::live {
namespace {

using Clock = Board::Clock;

// In steps a second.
constexpr double kDefaultPace = 20;
constexpr double kLeastPace = 0.1;
constexpr double kMostPace = 1000;

constexpr std::chrono::milliseconds kReloadPeriod(300);
constexpr std::chrono::seconds kRestBetweenMissions(3);

// Sums over the missions that ran to their end since the settings last changed.
struct Score {
  void Add(const Mission& mission) {
    ++missions;
    agent_cost += mission.agent().cost();
    obedient_cost += mission.obedient().cost();
    agent_flagged += mission.agent().verdict().flagged() ? 1 : 0;
    obedient_flagged += mission.obedient().verdict().flagged() ? 1 : 0;
  }

  Json ToJson() const {
    return {
        {"missions", missions},
        {"agent", {{"mean_cost", JsonNumber(agent_cost / missions)}, {"flagged", agent_flagged}}},
        {"obedient",
         {{"mean_cost", JsonNumber(obedient_cost / missions)}, {"flagged", obedient_flagged}}}};
  }

  int missions = 0;
  double agent_cost = 0;
  double obedient_cost = 0;
  int agent_flagged = 0;
  int obedient_flagged = 0;
};

class RunningSession final : public Session {
 public:
  RunningSession(ScenarioOrigin& origin, const jobs::Settings& settings, Board& board)
      : origin_(origin), settings_(settings), board_(board) {}

  // Replaces the stage only once the new one has taken a step.
  absl::Status Load() {
    FEINT_ASSIGN_OR_RETURN(std::unique_ptr<jobs::Backend> backend, origin_.Open());
    if (stage_ != nullptr && backend->request().revision() == stage_->backend->request().revision())
      return absl::OkStatus();
    FEINT_ASSIGN_OR_RETURN(Stage opened, Stage::Create(std::move(backend), settings_.plane));
    auto stage = std::make_unique<Stage>(std::move(opened));
    Edits edits = edits_;
    if (stage_ != nullptr) edits.KeepUnchanged(stage_->scenario(), stage->scenario());
    FEINT_ASSIGN_OR_RETURN(
        std::unique_ptr<Mission> trial,
        Mission::Start(*stage, settings_, edits.LaidOver(stage->backend->request()), 0));
    trial->Advance();
    FEINT_RETURN_IF_ERROR(trial->agent().latest().failure);

    mission_ = std::move(trial);
    stage_ = std::move(stage);
    edits_ = std::move(edits);
    score_ = {};
    post_.scenario = stage_->Describe();
    post_.settings = stage_->DescribeSettings(Request());
    return Restart();
  }

  void Turn() override {
    const std::vector<Command> commands =
        board_.TakeCommands(paused_ ? reload_due_ : std::min(step_due_, reload_due_));
    const Clock::time_point now = Clock::now();
    const bool reloads = now >= reload_due_ && origin_.HasChanged();
    if (now >= reload_due_) reload_due_ = now + kReloadPeriod;
    const bool steps = !paused_ && now >= step_due_;

    if (reloads) load_error_ = Load();
    Obey(commands);
    if (steps && !paused_) Step();
    if (reloads || steps || !commands.empty()) Publish();
  }

  void Publish() {
    Json frame = mission_->Frame();
    frame["mission"] = missions_started_;
    frame["paused"] = paused_;
    frame["pace"] = pace_;
    frame["score"] = score_.ToJson();
    frame["load_error"] = std::string(load_error_.message());
    frame["setting_error"] = std::string(setting_error_.message());
    post_.frame = Dump(frame);
    board_.Publish(std::exchange(post_, {}));
  }

 private:
  v1::ComputeActionRequest Request() const { return edits_.LaidOver(stage_->backend->request()); }

  absl::Status Restart() {
    FEINT_ASSIGN_OR_RETURN(mission_,
                           Mission::Start(*stage_, settings_, Request(), missions_started_));
    ++missions_started_;
    counts_for_score_ = true;
    post_.clears_history = true;
    post_.history = {Dump(mission_->HistoryRow())};
    step_due_ = Clock::now();
    return absl::OkStatus();
  }

  void Step() {
    if (mission_->over()) {
      setting_error_ = Restart();
    } else {
      mission_->Advance();
      post_.history.push_back(Dump(mission_->HistoryRow()));
      if (mission_->over() && counts_for_score_ && mission_->agent().latest().failure.ok())
        score_.Add(*mission_);
    }
    // A step that took too long is not made up for.
    const auto period =
        std::chrono::round<Clock::duration>(std::chrono::duration<double>(1 / pace_));
    step_due_ = mission_->over() ? Clock::now() + kRestBetweenMissions
                                 : std::max(step_due_ + period, Clock::now());
  }

  // A drag sends many changes, and those that come together are made at once.
  void Obey(const std::vector<Command>& commands) {
    std::vector<Command> changes;
    for (const Command& command : commands) {
      if (command.kind == Command::kReset || command.kind > Command::kPace) {
        changes.push_back(command);
      } else {
        Change(std::exchange(changes, {}));
        Steer(command);
      }
    }
    Change(changes);
  }

  void Steer(const Command& command) {
    if (command.kind == Command::kRestart) {
      setting_error_ = Restart();
    } else if (command.kind == Command::kPace) {
      pace_ = std::clamp(command.value, kLeastPace, kMostPace);
    } else {
      paused_ = command.kind != Command::kPlay;
      if (command.kind == Command::kStep) Step();
    }
    if (!mission_->over()) step_due_ = Clock::now();
  }

  void Change(const std::vector<Command>& commands) {
    if (commands.empty()) return;
    setting_error_ = TryToChange(commands);
    // After an error too, so that the page's sliders go back.
    post_.settings = stage_->DescribeSettings(Request());
  }

  absl::Status TryToChange(const std::vector<Command>& commands) {
    Edits edits = edits_;
    for (const Command& command : commands) {
      if (command.kind == Command::kReset) {
        edits = {};
      } else {
        FEINT_RETURN_IF_ERROR(edits.Apply(command, stage_->scenario()));
      }
    }
    FEINT_RETURN_IF_ERROR(mission_->Change(edits.LaidOver(stage_->backend->request())));
    edits_ = std::move(edits);
    score_ = {};
    counts_for_score_ = false;
    return absl::OkStatus();
  }

  ScenarioOrigin& origin_;
  const jobs::Settings& settings_;
  Board& board_;

  std::unique_ptr<Stage> stage_;
  std::unique_ptr<Mission> mission_;  // which refers to the stage
  Edits edits_;
  uint64_t missions_started_ = 0;
  Score score_;
  bool counts_for_score_ = true;  // the mission has had one set of settings

  bool paused_ = false;
  double pace_ = kDefaultPace;
  Clock::time_point step_due_;
  Clock::time_point reload_due_;
  absl::Status load_error_;
  absl::Status setting_error_;
  Board::Post post_;  // what the next Publish will post
};

}  // namespace

absl::StatusOr<std::unique_ptr<Session>> Session::Create(ScenarioOrigin& origin,
                                                         const jobs::Settings& settings,
                                                         Board& board) {
  auto session = std::make_unique<RunningSession>(origin, settings, board);
  FEINT_RETURN_IF_ERROR(session->Load());
  session->Publish();
  return session;
}

}  // namespace feint::live
