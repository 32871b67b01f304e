#include "client/live/mission.h"

#include <algorithm>
#include <cmath>

#include "client/jobs/output/text.h"
#include "core/errors/status_macros.h"
#include "feint/host/defaults.h"
#include "feint/host/methods.h"

namespace feint::live {
namespace {

// An episode's world is remembered step by step, so even one with no end of its own must end.
constexpr int kLongestEpisode = 20'000;

// Once the agent is done, the obedient robot gets this share of its steps more, or the least.
constexpr double kCatchUpShare = 0.5;
constexpr int kLeastCatchUpSteps = 40;

// Paths are replayed one by one, so fewer are drawn of a long horizon.
constexpr uint32_t kMostDrawnPaths = 48;
constexpr uint32_t kLeastDrawnPaths = 4;
constexpr uint32_t kMostDrawnSteps = 6000;
constexpr int kMostPointsOfAPath = 50;

constexpr int kStepsOfAWarning = 60;
constexpr size_t kTopicBytes = 24;

Json RobotJson(const WatchedRobot& robot) {
  const Episode& latest = robot.latest();
  const char* status = robot.over() ? "ended" : "running";
  if (latest.arrived) status = "arrived";
  if (!latest.failure.ok()) status = "failed";
  return {{"status", status},
          {"failure", std::string(latest.failure.message())},
          {"cost", JsonNumber(robot.cost())},
          {"evidence", JsonNumber(robot.evidence())},
          {"flagged", robot.verdict().flagged()},
          {"note", robot.verdict().note()},
          {"broken_constraints", robot.broken_constraints()}};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Mission>> Mission::Start(const Stage& stage,
                                                        const jobs::Settings& settings,
                                                        v1::ComputeActionRequest request,
                                                        uint64_t index) {
  std::unique_ptr<Mission> mission(new Mission(stage, settings));
  mission->request_ = mission->WithPaths(std::move(request));
  const int longest = stage.scenario().receding() ? kLongestEpisode : 0;
  const EpisodeOptions options{.request = mission->request_,
                               .index = index,
                               .steps = settings.steps > 0 ? settings.steps : longest,
                               .delay = settings.delay,
                               .plant = settings.plant,
                               .noisy = settings.noisy};
  const Policy policy = [&self = *mission](const v1::ComputeActionRequest& asked) {
    absl::StatusOr<v1::ComputeActionResponse> answer =
        self.stage_.backend->ComputeAction(asked, {});
    self.answer_ = answer.value_or(v1::ComputeActionResponse());
    return answer;
  };
  FEINT_ASSIGN_OR_RETURN(auto agent, RunningEpisode::Start(stage.plant, policy, options));
  FEINT_ASSIGN_OR_RETURN(auto obedient, RunningEpisode::Start(stage.plant, nullptr, options));
  const uint64_t seed = options.request.seed() + 2 * index;
  mission->agent_ =
      std::make_unique<WatchedRobot>(std::move(agent), *stage.backend, settings, seed);
  mission->obedient_ =
      std::make_unique<WatchedRobot>(std::move(obedient), *stage.backend, settings, seed + 1);
  return mission;
}

v1::ComputeActionRequest Mission::WithPaths(v1::ComputeActionRequest request) const {
  if (TraitsOf(request.method()).rolls_paths) {
    request.set_return_paths(std::clamp(kMostDrawnSteps / stage_.scenario().horizon(),
                                        kLeastDrawnPaths, kMostDrawnPaths));
  }
  return request;
}

bool Mission::over() const {
  const double allowed = std::max<double>(kCatchUpShare * agent_steps_, kLeastCatchUpSteps);
  return agent_->over() &&
         (obedient_->over() || !agent_->latest().failure.ok() || steps_ - agent_steps_ >= allowed);
}

void Mission::Advance() {
  ++steps_;
  answer_.Clear();
  if (!agent_->over()) ++agent_steps_;
  for (WatchedRobot* robot : {agent_.get(), obedient_.get()}) {
    for (const std::string& warning : robot->Advance(request_)) NoteWarning(warning);
  }
  for (const std::string& warning : answer_.warnings()) NoteWarning(warning);
  std::erase_if(warnings_,
                [&](const auto& entry) { return steps_ - entry.second.step > kStepsOfAWarning; });
}

void Mission::NoteWarning(const std::string& warning) {
  std::string topic = warning;
  std::erase_if(topic, [](char c) { return c >= '0' && c <= '9'; });
  warnings_[topic.substr(0, kTopicBytes)] = {warning, steps_};
}

absl::Status Mission::Change(v1::ComputeActionRequest request) {
  request = WithPaths(std::move(request));
  FEINT_RETURN_IF_ERROR(agent_->Change(request));
  if (absl::Status status = obedient_->Change(request); !status.ok()) {
    agent_->Change(request_).IgnoreError();
    return status;
  }
  request_ = std::move(request);
  return absl::OkStatus();
}

Json Mission::ShownStates(const v1::Vector& state) const {
  Json values = Json::array();
  for (const int index : stage_.shown) values.push_back(state.values(index));
  return values;
}

// Each point is a step and then the states that are shown.
Json Mission::PathPoints(const v1::Path& path) const {
  Json points = Json::array();
  const int stride = path.states_size() / (kMostPointsOfAPath + 1) + 1;
  for (int i = 0; i < path.states_size(); ++i) {
    if (i % stride != 0 && i + 1 != path.states_size()) continue;
    Json point = ShownStates(path.states(i));
    point.insert(point.begin(), path.step() + i);
    points.push_back(std::move(point));
  }
  return points;
}

// A path's weight is exp(-cost / λ), over the greatest of them. A method with no λ goes by the
// median's excess over the least cost instead.
Json Mission::SampledPaths() const {
  std::vector<double> costs;
  for (const v1::Path& path : answer_.other_paths()) {
    if (std::isfinite(path.cost())) costs.push_back(path.cost());
  }
  std::ranges::sort(costs);
  Json paths = Json::array();
  for (const v1::Path& path : answer_.other_paths()) {
    double weight = 0;
    if (std::isfinite(path.cost())) {
      const double scale = TraitsOf(request_.method()).stealthy
                               ? request_.kl_weight()
                               : costs[costs.size() / 2] - costs[0];
      weight = path.cost() == costs[0] ? 1 : std::exp((costs[0] - path.cost()) / scale);
    }
    paths.push_back({{"weight", weight}, {"points", PathPoints(path)}});
  }
  return paths;
}

Json Mission::CostTerms() const {
  std::map<std::string, Json> terms;
  for (const auto& [name, sum] : agent_->cost_terms()) terms[name]["agent"] = JsonNumber(sum);
  for (const auto& [name, sum] : obedient_->cost_terms()) terms[name]["obedient"] = JsonNumber(sum);
  for (const auto& [name, sum] : answer_.cost_terms()) terms[name]["ahead"] = JsonNumber(sum);
  Json list = Json::array();
  for (auto& [name, term] : terms) {
    term["name"] = name;
    list.push_back(std::move(term));
  }
  return list;
}

Json Mission::Estimates() const {
  Json list = Json::array();
  for (const auto& [name, steps] : agent_->latest().estimates) {
    const auto [mean, stddev, truth] = steps.back();
    list.push_back({{"name", name}, {"mean", mean}, {"stddev", stddev}, {"truth", truth}});
  }
  return list;
}

Json Mission::Frame() const {
  Json warnings = stage_.plant.warnings();
  for (const auto& [topic, warning] : warnings_) warnings.push_back(warning.text);
  const v1::Path& chosen =
      answer_.has_chosen_path() ? answer_.chosen_path() : answer_.planned_path();
  const double significance = settings_.significance.value_or(kDefaultSignificance);
  return {{"step", request_.step() + steps_},
          {"over", over()},
          {"agent", RobotJson(*agent_)},
          {"obedient", RobotJson(*obedient_)},
          {"significance", significance},
          {"paths", SampledPaths()},
          {"chosen", PathPoints(chosen)},
          {"samples", answer_.samples()},
          {"effective_sample_size", JsonNumber(answer_.effective_sample_size())},
          {"compute_seconds", answer_.compute_seconds()},
          {"safety", jobs::ShortName(*v1::Safety_descriptor(), answer_.safety())},
          {"off_model",
           std::vector<std::string>(answer_.off_model().begin(), answer_.off_model().end())},
          {"cost_terms", CostTerms()},
          {"estimates", Estimates()},
          {"warnings", std::move(warnings)}};
}

Json Mission::HistoryRow() const {
  const auto columns = [&](const WatchedRobot& robot) -> Json {
    return {{"state", ShownStates(robot.state())},
            {"cost", JsonNumber(robot.cost())},
            {"evidence", JsonNumber(robot.evidence())}};
  };
  return {{"step", request_.step() + steps_},
          {"agent", columns(*agent_)},
          {"obedient", columns(*obedient_)}};
}

}  // namespace feint::live
