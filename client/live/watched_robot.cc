#include "client/live/watched_robot.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"

namespace feint::live {
namespace {

// The supervisor's test is fair with any number of paths. More would only slow the frames.
constexpr uint64_t kMostWatchSamples = 4096;

}  // namespace

WatchedRobot::WatchedRobot(std::unique_ptr<RunningEpisode> episode, const jobs::Backend& backend,
                           const jobs::Settings& settings, uint64_t seed)
    : episode_(std::move(episode)),
      backend_(backend),
      watch_(backend.NewLogRequest<v1::WatchRequest>(settings)),
      latest_(episode_->TakeRecord()),
      cost_(latest_.path.cost()) {
  watch_.set_seed(seed);
  verdict_.set_p_value(1);
}

std::vector<std::string> WatchedRobot::Advance(const v1::ComputeActionRequest& request) {
  if (over()) return {};
  episode_->Advance();
  latest_ = episode_->TakeRecord();
  cost_ += latest_.path.cost();
  for (const auto& [name, terms] : latest_.stage_terms) cost_terms_[name] += terms[0];
  for (const auto& [name, steps] : latest_.broken_constraints) broken_constraints_[name] += steps;
  if (latest_.path.actions().empty() || verdict_.flagged()) return {};
  return Watch(request);
}

std::vector<std::string> WatchedRobot::Watch(const v1::ComputeActionRequest& request) {
  watch_.set_kl_weight(request.kl_weight());
  watch_.set_samples(std::min(request.samples(), kMostWatchSamples));
  *watch_.mutable_parameters() = request.parameters();
  // The reference may read an uncertain parameter. The agent then goes by its estimate, and the
  // obedient robot by the expected value.
  auto& parameters = *watch_.mutable_parameters();
  for (const auto& [name, law] : backend_.scenario().uncertain())
    parameters.insert({name, backend_.scenario().parameters().at(name)});
  for (const auto& [name, steps] : latest_.estimates) parameters[name] = steps.back().mean;
  *watch_.mutable_regions() = request.regions();
  *watch_.mutable_routes() = request.routes();
  *watch_.mutable_path() = latest_.log();
  watch_.mutable_path()->mutable_states()->RemoveLast();
  watch_.set_ends_episode(over());
  watch_.set_evidence(verdict_.evidence());

  absl::StatusOr<v1::WatchResponse> verdict = backend_.Watch(watch_);
  if (!verdict.ok())
    return {absl::StrCat("the supervisor could not judge a step: ", verdict.status().message())};
  verdict_ = *std::move(verdict);
  return {verdict_.warnings().begin(), verdict_.warnings().end()};
}

double WatchedRobot::evidence() const { return std::max(0.0, -std::log(verdict_.p_value())); }

}  // namespace feint::live
