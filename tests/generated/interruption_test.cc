// A call can always be stopped soon. Work is counted by the routines that do it, in the operations
// of docs/limits.md, so no check here depends on the speed of the machine.
#include <chrono>
#include <thread>

#include "absl/strings/str_format.h"
#include "core/model/internals.h"
#include "core/scenario/problem.h"
#include "core/work/work.h"
#include "tests/generated/burdens.h"

namespace feint::generated {
namespace {

using Clock = std::chrono::steady_clock;

// The bounds of docs/limits.md.
constexpr double kBetweenPolls = 5e7;
constexpr double kAfterDeadline = 2e8;
constexpr double kPerRequestByte = 100;
constexpr double kMostForPaths = 1.6e8;
constexpr double kPathsAfterDeadline = 4;  // a search, its fall-back, and each again in double

// Lets a call do some work, and then has its deadline pass or cancels it.
class Observer : public Scheduler {
 public:
  Observer(double allowed, Clock::time_point deadline) : allowed_(allowed), deadline_(deadline) {}

  int Acquire(int /*wanted*/) override { return Interrupted() ? 0 : 1; }

  bool Interrupted() override {
    Poll();
    if (!ended_at_ && (Done() >= allowed_ || Clock::now() >= deadline_)) {
      ended_at_ = Done();
      if (deadline_ != Clock::time_point::max()) std::this_thread::sleep_until(deadline_);
    }
    return ended_at_ && deadline_ == Clock::time_point::max();
  }

  void Poll() { longest_ = std::max(longest_, Done() - std::exchange(polled_at_, Done())); }

  double longest_between_polls() const { return longest_; }
  bool ended() const { return ended_at_.has_value(); }
  double after_the_end() const { return Done() - ended_at_.value_or(Done()); }

 private:
  double Done() const { return static_cast<double>(WorkDone() - start_); }

  const double allowed_;
  const Clock::time_point deadline_;
  const uint64_t start_ = WorkDone();
  double polled_at_ = 0;
  double longest_ = 0;
  std::optional<double> ended_at_;
};

// Another call with the same settings and surroundings, on a log of a robot that stands still.
template <typename Other>
Other Like(const Request& request, const Model& model) {
  Other other;
  other.set_method(request.method());
  if (request.has_samples()) other.set_samples(request.samples());
  *other.mutable_regions() = request.regions();
  *other.mutable_routes() = request.routes();
  *other.mutable_maps() = request.maps();
  v1::Path path;
  for (int i = 0; i < 100; ++i) *path.add_states()->mutable_values() = request.state();
  for (int i = 0; i < 100; ++i)
    path.add_actions()->mutable_values()->Resize(Internals(model).control.size(), 0);
  if constexpr (requires { other.add_paths(); }) *other.add_paths() = path;
  if constexpr (requires { other.mutable_path(); }) *other.mutable_path() = path;
  return other;
}

absl::Status CallAnything(Case& current, const Model& model, const Request& request,
                          const CallOptions& options) {
  const int call = current.dice.Whole(0, 7);
  current.Note(std::array{"Evaluate", "Audit", "Watch", "ComputeAction"}[std::min(call, 3)]);
  if (call == 0) return model.Evaluate(Like<v1::EvaluateRequest>(request, model), options).status();
  if (call == 1) return model.Audit(Like<v1::AuditRequest>(request, model), options).status();
  if (call == 2) return model.Watch(Like<v1::WatchRequest>(request, model), options).status();
  absl::Status status = model.ComputeAction(request, options).status();
  if (absl::IsDeadlineExceeded(status) && model.scenario().has_fallback() &&
      request.pending_actions().empty())
    Case::Fail("the robot did not get its fallback");
  return status;
}

// The work of a block of paths, as far as it cannot be divided.
double WorkOfPaths(const Model& model, const Request& request) {
  const CompiledScenario& scenario = Internals(model);
  const absl::StatusOr<Problem> problem = Problem::Resolve(scenario, Overrides(request));
  if (!problem.ok()) return 0;
  // A method's own terms, such as those of its noise, come on top of the scenario's.
  const double step = 2.0 * static_cast<double>(scenario.StepSize(problem->surroundings)) + 100;
  return std::min(256 * step * problem->draws * (scenario.source.horizon() + 1), 2 * kMostForPaths);
}

// The filter runs only for a request with a plan.
void FollowAnEarlierCall(const Case& current, Request& request) {
  const absl::StatusOr<Response> earlier =
      current.Compile().ComputeAction(request, {1, Clock::now()});
  if (!earlier.ok()) return;
  request.set_plan(earlier->plan());
  request.set_step(1);
}

void Interrupt(Case& current) {
  current.ChooseSettings();
  Request request;
  request.set_seed(1);
  *request.mutable_state() = current.scenario.initial_state();
  AddBurdens(current, request);
  if (current.scenario.has_estimator()) FollowAnEarlierCall(current, request);
  const Model model = current.Compile();

  const double allowed = current.dice.OneOf({0.0, 1e7, 3e8});
  const bool cancelled = current.dice.Chance(0.3);
  current.Note(absl::StrFormat("%s after %g operations",
                               cancelled ? "It is cancelled" : "Its deadline passes", allowed));
  const auto patience = std::chrono::milliseconds(allowed == 0 ? 0 : 100);
  const Clock::time_point deadline = cancelled ? Clock::time_point::max() : Clock::now() + patience;
  Observer observer(allowed, deadline);
  const absl::Status status = CallAnything(current, model, request, {1, deadline, &observer});
  observer.Poll();
  const double after = observer.after_the_end();
  current.Record("was interrupted", observer.ended() ? 1 : 0);
  current.Record("was refused", absl::IsInvalidArgument(status) ? 1 : 0);

  const double reading = kPerRequestByte * static_cast<double>(request.ByteSizeLong());
  const double paths = WorkOfPaths(model, request);
  if (observer.longest_between_polls() > kBetweenPolls + reading + paths)
    Case::Fail(absl::StrFormat("%.2g operations between polls", observer.longest_between_polls()));
  if (after > kAfterDeadline + reading + kPathsAfterDeadline * paths)
    Case::Fail(absl::StrFormat("%.2g operations after the end: %s", after, status.ToString()));
}

TEST(Generated, ACallPollsOftenAndEndsSoonAfterItsDeadline) {
  constexpr int kScenarios = 120;
  Figures figures = Sweep(kScenarios, {.constraints = 0.6, .hostile_costs = 0.2}, Interrupt);
  if (!HadEnough(figures, kScenarios)) return;
  EXPECT_GT(figures["was interrupted"].Mean(), 0.5);
  EXPECT_LT(figures["was refused"].Mean(), 0.25);
}

}  // namespace
}  // namespace feint::generated
