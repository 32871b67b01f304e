#include "core/supervisor/audit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/control/sampling/diagnostics.h"
#include "core/control/sampling/importance.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"
#include "core/supervisor/cost_sample.h"
#include "core/supervisor/logged_path.h"
#include "feint/host/limits.h"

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
  Auditor(const Problem& problem, const Solvers& solvers, bool return_steps, Executor& executor)
      : problem_(problem), solvers_(solvers), return_steps_(return_steps), executor_(executor) {}

  // The steps that one of each estimate's paths takes, summed over the estimates for a path.
  double StepsToRoll(const LoggedPath& log) const {
    if (log.steps.empty()) return 0;
    double total = 0;
    for (const LoggedPath::Step& step : log.steps) total += step.at.steps();
    if (!Telescopes(log)) return 2 * total;
    if (return_steps_) return total;
    return log.finished ? 0 : log.steps[0].at.steps() + log.last.steps();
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
                                    step.at.step, ": ", absl::StrJoin(step.action, ", ")));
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

  Warnings TakeWarnings() {
    if (thinnest_ < kEnoughPaths) {
      warnings_.Add("sample size",
                    absl::StrFormat("a value rests on an effective sample size of only %.1f, too "
                                    "thin to trust the likelihood ratios and bounds; raise samples",
                                    thinnest_));
    }
    return std::move(warnings_);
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
    const TimedState& start = log.steps[0].at;
    if (!sample_ || sampled_from_ != start) {
      sample_.reset();
      FEINT_ASSIGN_OR_RETURN(
          sample_, warnings_.Collect(CostSample::Roll(problem_, solvers_, start, executor_)));
      sampled_from_ = start;
    }
    // Rounding in float must not turn a tie into evidence.
    const double rounding = problem_.precision == v1::PRECISION_FLOAT ? 1e-5 : 1e-12;
    const uint64_t as_cheap = sample_->CountAtMost(log.cost + rounding * std::abs(log.cost));
    verdict.set_p_value(static_cast<double>(as_cheap + 1) /
                        static_cast<double>(sample_->size() + 1));
    return absl::OkStatus();
  }

  absl::StatusOr<ValueFunction*> SolutionFor(const TimedState& at) {
    if (solution_ == nullptr || !solution_->Spans(at)) {
      solution_ = nullptr;
      const v1::Method name =
          UsesDynamicProgramming(problem_.method) ? problem_.method : v1::METHOD_IMPORTANCE;
      FEINT_ASSIGN_OR_RETURN(const Solver* method, solvers_.Get(name));
      FEINT_ASSIGN_OR_RETURN(solution_, method->Solve(problem_, at, executor_));
    }
    return solution_.get();
  }

  // J, which is the terminal cost where the path has stopped.
  absl::StatusOr<double> ValueAt(const TimedState& at) {
    FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
    ValueEstimate estimate;
    if (sample_ && sampled_from_ == at && !UsesDynamicProgramming(problem_.method)) {
      estimate = EstimateOf(sample_->sums(), problem_.kl_weight);
    } else {
      Plant plant(problem_, at);
      FEINT_ASSIGN_OR_RETURN(const bool stopped, plant.Stopped());
      if (stopped) return plant.TerminalCost();
      FEINT_ASSIGN_OR_RETURN(ValueFunction * solution, SolutionFor(at));
      if (const absl::Status outside = solution->CheckDomain(at); !outside.ok()) {
        warnings_.Add("domain", absl::StrCat("some ratios are extrapolated: ", outside.message()));
      }
      FEINT_ASSIGN_OR_RETURN(estimate, warnings_.Collect(solution->At(at)));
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
      FEINT_ASSIGN_OR_RETURN(const double value, ValueAt(step.at));
      FEINT_ASSIGN_OR_RETURN(ValueFunction * solution, SolutionFor(step.at));
      FEINT_ASSIGN_OR_RETURN(const double rho,
                             warnings_.Collect(solution->ActionValue(step.at, step.action)));
      ratios.push_back(Ratio(value, rho));
    }
    return ratios;
  }

  // Takes the value only at the ends, unless the steps are wanted. A step to a state whose value
  // the sample missed is counted with the next, so that the sum is the same either way.
  absl::StatusOr<std::vector<double>> TelescopedRatios(const LoggedPath& log) {
    std::vector<double> ratios(log.steps.size());
    FEINT_ASSIGN_OR_RETURN(double value, ValueAt(log.steps[0].at));
    double cost = 0;
    for (size_t i = 0; i < log.steps.size(); ++i) {
      cost += log.steps[i].cost;
      const bool last = i + 1 == log.steps.size();
      if (!last && !return_steps_) continue;
      FEINT_ASSIGN_OR_RETURN(const double next, ValueAt(last ? log.last : log.steps[i + 1].at));
      if (!last && !std::isfinite(next)) continue;
      ratios[i] = Ratio(value, cost + next);
      if (!std::isfinite(value)) continue;
      value = next;
      cost = 0;
    }
    return ratios;
  }

  const Problem& problem_;
  const Solvers& solvers_;
  const bool return_steps_;
  Executor& executor_;

  // Episodes often share their start, so the latest of each is kept.
  std::optional<CostSample> sample_;
  TimedState sampled_from_;
  std::unique_ptr<ValueFunction> solution_;

  double thinnest_ = kInfinity;  // the least effective sample size of a value
  Warnings warnings_;
};

// Refuses a call that needs too many rollouts before it starts on them.
absl::Status AnnounceWork(const Problem& problem, const Solvers& solvers, const Auditor& auditor,
                          const std::vector<LoggedPath>& logs, Executor& executor) {
  if (UsesDynamicProgramming(problem.method))
    FEINT_RETURN_IF_ERROR(solvers.Get(problem.method).status());
  if (UsesDynamicProgramming(problem.method) && problem.scenario->random_dynamics())
    return absl::OkStatus();
  double steps = 0;
  const TimedState* start = nullptr;
  for (const LoggedPath& log : logs) {
    if (log.steps.empty()) continue;
    if (start == nullptr || *start != log.steps[0].at) steps += log.steps[0].at.steps();
    start = &log.steps[0].at;
    if (!UsesDynamicProgramming(problem.method)) steps += auditor.StepsToRoll(log);
  }
  FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, ReferenceProgram(solvers));
  return executor.Expect(steps * static_cast<double>(problem.samples) *
                         program->OperationCount(problem.surroundings));
}

}  // namespace

absl::StatusOr<Diagnosed<v1::AuditResponse>> Audit(const Problem& problem, const Solvers& solvers,
                                                   const v1::AuditRequest& request,
                                                   Executor& executor) {
  FEINT_ASSIGN_OR_RETURN(const double significance,
                         SignificanceOf(request.has_significance(), request.significance()));
  v1::AuditResponse response;
  response.set_significance(significance);
  if (request.paths().empty()) return FieldError("paths", "needs at least one path");
  size_t states = 0;
  for (const v1::Path& path : request.paths()) states += path.states_size();
  FEINT_RETURN_IF_ERROR(CheckLimit("paths", states, limits::kAuditedStates, "states"));

  std::vector<LoggedPath> logs;
  for (int i = 0; i < request.paths_size(); ++i) {
    absl::StatusOr<LoggedPath> log = LoggedPath::Read(problem, request.paths(i), executor);
    FEINT_RETURN_IF_ERROR(WithContext(NameOf(request.paths(i), i), log.status()));
    logs.push_back(*std::move(log));
  }
  Auditor auditor(problem, solvers, request.return_steps(), executor);
  FEINT_RETURN_IF_ERROR(AnnounceWork(problem, solvers, auditor, logs, executor));
  for (int i = 0; i < request.paths_size(); ++i) {
    Verdict& verdict = *response.add_episodes();
    verdict.set_episode(request.paths(i).episode());
    FEINT_RETURN_IF_ERROR(
        WithContext(NameOf(request.paths(i), i), auditor.Judge(logs[i], verdict)));
    verdict.set_flagged(verdict.p_value() <= significance);
  }

  Warnings warnings;
  if (const auto continued = std::ranges::count(logs, true, &LoggedPath::continued);
      continued > 0) {
    warnings.Add("continued", absl::StrFormat("in %d of the paths, the log goes on after stop_when "
                                              "or the horizon (steps count from 0); "
                                              "the later steps were left out",
                                              continued));
  }
  warnings.Merge(auditor.TakeWarnings());
  return Diagnosed(std::move(response), std::move(warnings));
}

}  // namespace feint
