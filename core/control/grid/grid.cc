// Dynamic programming on a grid. The tables give ρ for any action, so acting is one step of
// importance sampling: draw actions from the reference, and choose one by exp(-ρ/λ).
#include "core/control/grid/grid.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/control/grid/value_iteration.h"
#include "core/control/sampling/answer.h"
#include "core/control/sampling/diagnostics.h"
#include "core/control/streams.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

absl::Status CheckOnGrid(const CompiledScenario& scenario, const TimedState& at) {
  for (size_t i = 0; i < at.state.size(); ++i) {
    const std::string& name = scenario.state_names[i];
    const v1::GridAxis& axis = scenario.grid_axes[i];
    const double value = at.state[i];
    if (axis.periodic() || (value >= axis.min() && value <= axis.max())) continue;
    return FieldError(Indexed("state", i), Quote(name), " is ", value,
                      ", off the grid, which runs from ", axis.min(), " to ", axis.max());
  }
  return absl::OkStatus();
}

void FillStates(const TimedState& at, size_t count, const Columns& columns) {
  for (size_t i = 0; i < at.state.size(); ++i) std::fill_n(columns[i], count, at.state[i]);
}

CostToGo CostToGoAt(const BellmanBackup& backup, const TimedState& at) {
  const Columns state(at.state.size(), 1);
  FillStates(at, 1, state);
  CostToGo cost_to_go;
  backup.ValueStates(state, {&cost_to_go, 1});
  return cost_to_go;
}

ValueEstimate ToEstimate(const CostToGo& cost_to_go, double kl_weight) {
  return {cost_to_go.value, cost_to_go.cost,
          std::max(0.0, (cost_to_go.value - cost_to_go.cost) / kl_weight)};
}

// Paths of one step, whose cost is ρ.
class CandidateActions : public PathSampler {
 public:
  CandidateActions(const BackupPrograms& programs, const BellmanBackup& backup,
                   const Problem& problem, const TimedState& at)
      : backup_(backup),
        at_(at),
        controls_(problem.scenario->control.size()),
        operations_(programs.OperationCount(problem)),
        key_(StreamOf(problem, at.step, StreamPurpose::kPaths)),
        shape_(problem.scenario->noise.shape()),
        evaluator_(problem.MakeEvaluator(programs.graph, at)),
        draw_(programs.draw, evaluator_) {}

  double OperationsPerPath() const override { return operations_; }
  bool NeedsDouble() const override { return true; }

  void Roll(const PathRun& run, Precision /*precision*/) const override {
    const size_t count = run.count;
    RolledBlock& rolled = *run.rolled;
    const size_t states = at_.state.size();
    const Columns noisy(states + shape_.size(), count);
    FillStates(at_, count, noisy);
    NoiseStreams streams;
    streams.Start(key_, run.first, count);
    streams.Draw(shape_, count, noisy.all().data() + states);

    const Columns pairs(states + controls_, count);
    FillStates(at_, count, pairs);
    draw_(count, noisy.all(), pairs.from(states, controls_));
    const Columns costs_to_go(3, count);
    backup_.ValueActions(pairs, count, costs_to_go);
    std::copy_n(costs_to_go[0], count, rolled.costs.data());
    for (size_t i = 0; i < rolled.first_actions.size(); ++i) {
      std::copy_n(pairs[states + i], count, rolled.first_actions[i].data());
    }
  }

  std::vector<double> Noise(uint32_t path, int steps) const override {
    return PathNoise(key_, path, shape_, steps);
  }

 private:
  const BellmanBackup& backup_;
  const TimedState& at_;
  const size_t controls_;
  const double operations_;
  const StreamKey key_;
  const NoiseShape shape_;
  Evaluator evaluator_;
  const BatchFunction draw_;
};

Warnings CheckLeavingGrid(const CostToGo& ahead) {
  constexpr double kToleratedProbability = 1e-3;
  Warnings warnings;
  if (ahead.leaving > kToleratedProbability) {
    warnings.Add("leaving the grid",
                 absl::StrFormat("%.3g%% of paths leave the grid, where the value at its edge is "
                                 "used; widen the grid",
                                 100 * ahead.leaving));
  }
  return warnings;
}

// Compares the value by quadrature over the actions with the value by sampling them.
Warnings CheckQuadrature(const CostToGo& ahead, const WeightSums& sampled, double kl_weight) {
  // The two may differ by kToleratedNats plus kStandardErrors of the sampled value, whose standard
  // error is at most about 1 / √ESS nats.
  constexpr double kToleratedNats = 0.1;
  constexpr double kStandardErrors = 5;
  constexpr double kTooFewToCompare = 30;  // effective samples
  Warnings warnings;
  if (!sampled.has_weight() || sampled.EffectiveSampleSize() <= kTooFewToCompare) return warnings;
  const double gap = std::abs(ahead.value - sampled.Value(kl_weight)) / kl_weight;
  if (gap > kToleratedNats + kStandardErrors / std::sqrt(sampled.EffectiveSampleSize())) {
    warnings.Add(
        "sharp costs",
        absl::StrFormat("the costs are too sharp for the grid's rule over actions: "
                        "sampling gives a value of %g; raise kl_weight or smooth the costs",
                        sampled.Value(kl_weight)));
  }
  return warnings;
}

class GridValueFunction : public ValueFunction {
 public:
  GridValueFunction(const BackupPrograms& programs, const Problem& problem, int end,
                    std::shared_ptr<GridTables> tables, Executor& executor)
      : programs_(programs),
        problem_(problem),
        end_(end),
        tables_(std::move(tables)),
        executor_(executor) {}

  BellmanBackup BackupAt(const TimedState& at) const {
    return {programs_, problem_, at, tables_->Layer(at.steps() - 1)};
  }

  bool Spans(const TimedState& at) const override {
    return at.end == end_ || !DependsOnEnd(programs_, problem_);
  }

  absl::Status CheckDomain(const TimedState& at) const override {
    return CheckOnGrid(*problem_.scenario, at);
  }

  absl::StatusOr<Diagnosed<ValueEstimate>> At(const TimedState& at) override {
    const BellmanBackup backup = BackupAt(at);
    const CostToGo ahead = CostToGoAt(backup, at);
    Warnings warnings = CheckLeavingGrid(ahead);
    // Sampling takes a hundred times as long as the rest, so it checks only the first state.
    if (!std::exchange(quadrature_checked_, true)) {
      constexpr uint64_t kMostSamples = 10'000;
      FEINT_ASSIGN_OR_RETURN(
          const Tally tally,
          TallyPaths(CandidateActions(programs_, backup, problem_, at), problem_, at.step,
                     {.samples = std::min(problem_.samples, kMostSamples)}, executor_));
      warnings.Merge(CheckValidity(tally.sums));
      warnings.Merge(CheckQuadrature(ahead, tally.sums, problem_.kl_weight));
    }
    return Diagnosed(ToEstimate(ahead, problem_.kl_weight), std::move(warnings));
  }

  absl::StatusOr<Diagnosed<double>> ActionValue(const TimedState& at,
                                                std::span<const double> action) override {
    const size_t states = at.state.size();
    const Columns pair(states + action.size(), 1);
    FillStates(at, 1, pair);
    for (size_t i = 0; i < action.size(); ++i) pair[states + i][0] = action[i];
    const Columns columns(3, 1);
    BackupAt(at).ValueActions(pair, 1, columns);
    const CostToGo ahead{columns[0][0], columns[1][0], columns[2][0]};
    return Diagnosed(ahead.value > -kInfinity ? ahead.value : kInfinity, CheckLeavingGrid(ahead));
  }

 private:
  const BackupPrograms& programs_;
  const Problem& problem_;
  const int end_;
  const std::shared_ptr<GridTables> tables_;
  Executor& executor_;
  bool quadrature_checked_ = false;
};

class Grid : public Solver {
 public:
  Grid(BackupPrograms programs, GridTableCache& cache)
      : programs_(std::move(programs)), cache_(cache) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    FEINT_RETURN_IF_ERROR(CheckOnGrid(*query.problem.scenario, query.start));
    FEINT_ASSIGN_OR_RETURN(const auto solution,
                           SolveFrom(query.problem, query.start, query.executor));
    const BellmanBackup backup = solution->BackupAt(query.start);
    const CandidateActions candidates(programs_, backup, query.problem, query.start);
    FEINT_ASSIGN_OR_RETURN(const Tally tally,
                           TallyForAction(query, candidates, query.problem.samples));
    Warnings warnings;
    FEINT_ASSIGN_OR_RETURN(
        ActionResult result,
        warnings.Collect(SelectAction(query, candidates, tally, "raise samples or kl_weight")));

    const CostToGo ahead = CostToGoAt(backup, query.start);
    if (std::isfinite(ahead.value)) result.estimate = ToEstimate(ahead, query.problem.kl_weight);
    warnings.Merge(CheckLeavingGrid(ahead));
    warnings.Merge(CheckQuadrature(ahead, tally.sums, query.problem.kl_weight));
    return Diagnosed(std::move(result), std::move(warnings));
  }

  absl::StatusOr<std::unique_ptr<ValueFunction>> Solve(const Problem& problem,
                                                       const TimedState& start,
                                                       Executor& executor) const override {
    return SolveFrom(problem, start, executor);
  }

 private:
  absl::StatusOr<std::unique_ptr<GridValueFunction>> SolveFrom(const Problem& problem,
                                                               const TimedState& start,
                                                               Executor& executor) const {
    FEINT_ASSIGN_OR_RETURN(auto tables, SolveGrid(programs_, problem, start.end, cache_, executor));
    return std::make_unique<GridValueFunction>(programs_, problem, start.end, std::move(tables),
                                               executor);
  }

  const BackupPrograms programs_;
  GridTableCache& cache_;
};

}  // namespace

SolverOrError MakeGrid(const CompiledScenario& scenario, GridTableCache& cache) {
  if (!scenario.grid || scenario.simulator != nullptr) {
    return absl::FailedPreconditionError(
        "the method grid needs a scenario with dynamics and a grid over at most 4 states");
  }
  FEINT_RETURN_IF_ERROR(scenario.RequireStateAlone("grid"));
  FEINT_ASSIGN_OR_RETURN(BackupPrograms programs, BackupPrograms::Compile(scenario));
  return std::make_unique<Grid>(std::move(programs), cache);
}

}  // namespace feint
