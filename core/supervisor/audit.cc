#include "core/supervisor/audit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/control/answer.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/limits.h"
#include "core/scenario/plant.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/logged_path.h"

namespace feint {
namespace {

using Verdict = v1::AuditResponse::Episode;

// Effective paths for an error of about 0.2 nats in one value.
constexpr double kEnoughPaths = 30;

std::string NameOf(const v1::Path& path, int index) {
  return path.episode().empty() ? Indexed("paths", index) : "episode " + Quote(path.episode());
}

class Auditor {
 public:
  Auditor(const Problem& problem, const Methods& methods, bool return_steps, Work& work)
      : problem_(problem), methods_(methods), return_steps_(return_steps), work_(work) {}

  // The steps that one of each estimate's paths takes, summed over the estimates for a path.
  double StepsToRoll(const LoggedPath& log) const {
    if (log.steps.empty()) return 0;
    double total = 0;
    for (const LoggedPath::Step& step : log.steps) total += step.position.steps();
    if (!Telescopes(log)) return 2 * total;
    if (return_steps_) return total;
    return log.finished ? 0 : log.steps[0].position.steps() + log.last.steps();
  }

  absl::Status Judge(const LoggedPath& log, Verdict& verdict) {
    verdict.set_cost(log.cost);
    std::vector<double> ratios;
    if (log.impossible) {
      if (return_steps_) {
        FEINT_ASSIGN_OR_RETURN(ratios, StepRatios(log, *log.impossible));
      }
      ratios.push_back(kInfinity);
      verdict.set_llr(kInfinity);
      const LoggedPath::Step& step = log.steps[*log.impossible];
      verdict.set_note(absl::StrCat("the reference cannot produce the action at step ",
                                    step.position.step, ": ", absl::StrJoin(step.action, ", ")));
    } else if (log.steps.empty()) {
      verdict.set_p_value(1);
      verdict.set_note("the path has no action to judge");
    } else {
      const bool whole = Telescopes(log) && log.finished;
      if (whole) FEINT_RETURN_IF_ERROR(TestCost(log, verdict));
      FEINT_ASSIGN_OR_RETURN(
          ratios, Telescopes(log) ? TelescopedRatios(log) : StepRatios(log, log.steps.size()));
      verdict.set_llr(std::accumulate(ratios.begin(), ratios.end(), 0.0));
      if (!whole) {
        verdict.set_p_value(std::min(1.0, std::exp(-verdict.llr())));
        verdict.set_p_value_is_bound(true);
        verdict.set_note(WhyBounded(log));
      }
    }
    if (return_steps_) {
      ratios.resize(log.steps.size());
      verdict.mutable_step_llrs()->Assign(ratios.begin(), ratios.end());
    }
    return absl::OkStatus();
  }

  void Warn(v1::AuditResponse& response) const {
    if (thinnest_ < kEnoughPaths) {
      response.add_warnings(absl::StrFormat(
          "a value rests on an effective sample size of only %.1f, too thin to trust the "
          "likelihood ratios and bounds; raise samples",
          thinnest_));
    }
    if (!uncovered_.ok()) {
      response.add_warnings(absl::StrCat("some ratios are extrapolated: ", uncovered_.message()));
    }
  }

 private:
  bool Telescopes(const LoggedPath& log) const {
    const CompiledScenario& scenario = *problem_.scenario;
    return !log.strays_at && !scenario.random_dynamics() && !scenario.source.receding();
  }

  std::string WhyBounded(const LoggedPath& log) const {
    if (problem_.scenario->random_dynamics()) return "the dynamics are random";
    if (problem_.scenario->source.receding()) return "the horizon recedes";
    if (!log.strays_at) return "the path is partial";
    return absl::StrCat("the state strays from the model at step ", *log.strays_at);
  }

  // The logged path counts among the reference's, which keeps the p-value valid for any sample.
  absl::Status TestCost(const LoggedPath& log, Verdict& verdict) {
    const Position& start = log.steps[0].position;
    if (!sample_ || sampled_from_ != start) {
      sample_.reset();
      FEINT_ASSIGN_OR_RETURN(sample_, CostSample::Roll(problem_, methods_, start, work_));
      sampled_from_ = start;
    }
    // Rounding in float must not turn a tie into evidence.
    const double rounding = problem_.precision == Precision::kFloat ? 1e-5 : 1e-12;
    const uint64_t as_cheap = sample_->CountAtMost(log.cost + rounding * std::abs(log.cost));
    verdict.set_p_value(static_cast<double>(as_cheap + 1) /
                        static_cast<double>(sample_->size() + 1));
    return absl::OkStatus();
  }

  absl::StatusOr<Solution*> SolutionFor(const Position& position) {
    if (solution_ == nullptr || solved_from_.end != position.end ||
        solved_from_.step > position.step) {
      solution_ = nullptr;
      const v1::Method name = Solves(problem_.method) ? problem_.method : v1::METHOD_IMPORTANCE;
      FEINT_ASSIGN_OR_RETURN(const Method* method, methods_.Get(name));
      FEINT_ASSIGN_OR_RETURN(solution_, method->Solve(problem_, position, work_));
      solved_from_ = position;
    }
    return solution_.get();
  }

  // Follows a call for an earlier position of the same path, if this one has stopped.
  absl::StatusOr<double> ValueAt(const Position& position) {
    FEINT_RETURN_IF_ERROR(work_.Checkpoint());
    Estimate estimate;
    if (sample_ && sampled_from_ == position && !Solves(problem_.method)) {
      estimate = EstimateOf(sample_->sums(), problem_.kl_weight);
    } else {
      Plant plant(problem_, position);
      FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
      if (stopped) return plant.TerminalCost();
      FEINT_ASSIGN_OR_RETURN(Solution * solution, SolutionFor(position));
      uncovered_.Update(solution->Covers(position));
      FEINT_ASSIGN_OR_RETURN(estimate, solution->At(position));
    }
    thinnest_ = std::min(thinnest_, estimate.effective_sample_size);
    return estimate.value;
  }

  // Where the optimal policy has no way on, a step is no evidence either way.
  double Ratio(double value, double action_value) const {
    return std::isfinite(value) ? (value - action_value) / problem_.kl_weight : 0;
  }

  absl::StatusOr<std::vector<double>> StepRatios(const LoggedPath& log, size_t count) {
    std::vector<double> ratios;
    for (const LoggedPath::Step& step : std::span(log.steps).first(count)) {
      FEINT_ASSIGN_OR_RETURN(const double value, ValueAt(step.position));
      FEINT_ASSIGN_OR_RETURN(Solution * solution, SolutionFor(step.position));
      FEINT_ASSIGN_OR_RETURN(const double rho, solution->ActionValue(step.position, step.action));
      ratios.push_back(Ratio(value, rho));
    }
    return ratios;
  }

  // Takes the value only at the ends, unless the steps are wanted. A step to a state whose value
  // the sample missed is counted with the next, so that the sum is the same either way.
  absl::StatusOr<std::vector<double>> TelescopedRatios(const LoggedPath& log) {
    std::vector<double> ratios(log.steps.size());
    FEINT_ASSIGN_OR_RETURN(double value, ValueAt(log.steps[0].position));
    double cost = 0;
    for (size_t i = 0; i < log.steps.size(); ++i) {
      cost += log.steps[i].cost;
      const bool last = i + 1 == log.steps.size();
      if (!last && !return_steps_) continue;
      FEINT_ASSIGN_OR_RETURN(const double next,
                             ValueAt(last ? log.last : log.steps[i + 1].position));
      if (!last && !std::isfinite(next)) continue;
      ratios[i] = Ratio(value, cost + next);
      if (!std::isfinite(value)) continue;
      value = next;
      cost = 0;
    }
    return ratios;
  }

  const Problem& problem_;
  const Methods& methods_;
  const bool return_steps_;
  Work& work_;

  // Episodes often share their start, so the latest of each is kept.
  std::optional<CostSample> sample_;
  Position sampled_from_;
  std::unique_ptr<Solution> solution_;
  Position solved_from_;

  double thinnest_ = kInfinity;  // the least effective sample size of a value
  absl::Status uncovered_;       // the first state that the solution had to extrapolate to
};

// Refuses a call that needs too many rollouts before it starts on them.
absl::Status AnnounceWork(const Problem& problem, const Methods& methods, const Auditor& auditor,
                          const std::vector<LoggedPath>& logs, Work& work) {
  if (Solves(problem.method)) FEINT_RETURN_IF_ERROR(methods.Get(problem.method).status());
  if (Solves(problem.method) && problem.scenario->random_dynamics()) return absl::OkStatus();
  double steps = 0;
  const Position* start = nullptr;
  for (const LoggedPath& log : logs) {
    if (log.steps.empty()) continue;
    if (start == nullptr || *start != log.steps[0].position) steps += log.steps[0].position.steps();
    start = &log.steps[0].position;
    if (!Solves(problem.method)) steps += auditor.StepsToRoll(log);
  }
  FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, methods.ReferenceProgram());
  return work.Expect(steps * static_cast<double>(problem.samples) *
                     program->Operations(problem.surroundings));
}

}  // namespace

absl::Status Audit(const Problem& problem, const Methods& methods, const v1::AuditRequest& request,
                   Work& work, v1::AuditResponse& response) {
  FEINT_ASSIGN_OR_RETURN(const double significance,
                         SignificanceOf(request.has_significance(), request.significance()));
  response.set_significance(significance);
  if (request.paths().empty()) return FieldError("paths", "needs at least one path");
  size_t states = 0;
  for (const v1::Path& path : request.paths()) states += path.states_size();
  FEINT_RETURN_IF_ERROR(CheckLimit("paths", states, limits::kAuditedStates, "states"));

  std::vector<LoggedPath> logs;
  for (int i = 0; i < request.paths_size(); ++i) {
    absl::StatusOr<LoggedPath> log = LoggedPath::Read(problem, request.paths(i), work);
    FEINT_RETURN_IF_ERROR(WithContext(NameOf(request.paths(i), i), log.status()));
    logs.push_back(*std::move(log));
  }
  Auditor auditor(problem, methods, request.return_steps(), work);
  FEINT_RETURN_IF_ERROR(AnnounceWork(problem, methods, auditor, logs, work));
  for (int i = 0; i < request.paths_size(); ++i) {
    Verdict& verdict = *response.add_episodes();
    verdict.set_episode(request.paths(i).episode());
    FEINT_RETURN_IF_ERROR(
        WithContext(NameOf(request.paths(i), i), auditor.Judge(logs[i], verdict)));
    verdict.set_flagged(verdict.p_value() <= significance);
  }

  if (const auto continued = std::ranges::count(logs, true, &LoggedPath::continued);
      continued > 0) {
    response.add_warnings(absl::StrFormat(
        "in %d of the paths, the log goes on after stop_when or the horizon (steps count from 0); "
        "the later steps were left out",
        continued));
  }
  auditor.Warn(response);
  return absl::OkStatus();
}

}  // namespace feint
