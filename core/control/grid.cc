// Dynamic programming on a grid. The tables give ρ for any action, so acting is one step of
// importance sampling: draw actions from the reference, and choose one by exp(-ρ/λ).
#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/control/answer.h"
#include "core/control/grid_solver.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

absl::Status CheckOnGrid(const CompiledScenario& scenario, const Position& position) {
  for (size_t i = 0; i < position.state.size(); ++i) {
    const std::string& name = scenario.source.state(i);
    const v1::GridAxis& axis = scenario.source.grid().at(name);
    const double value = position.state[i];
    if (axis.periodic() || (value >= axis.min() && value <= axis.max())) continue;
    return FieldError(Indexed("state", i), Quote(name), " is ", value,
                      ", off the grid, which runs from ", axis.min(), " to ", axis.max());
  }
  return absl::OkStatus();
}

void FillStates(const Position& position, size_t count, const Columns& columns) {
  for (size_t i = 0; i < position.state.size(); ++i)
    std::fill_n(columns[i], count, position.state[i]);
}

Outlook OutlookAt(const Backup& backup, const Position& position) {
  const Columns state(position.state.size(), 1);
  FillStates(position, 1, state);
  Outlook outlook;
  backup.ValueStates(state, {&outlook, 1});
  return outlook;
}

Estimate ToEstimate(const Outlook& outlook, double kl_weight) {
  return {outlook.value, outlook.cost, std::max(0.0, (outlook.value - outlook.cost) / kl_weight)};
}

// Paths of one step, whose cost is ρ.
class Candidates : public Paths {
 public:
  Candidates(const BackupPrograms& programs, const Backup& backup, const Call& call)
      : backup_(backup),
        position_(call.position),
        controls_(call.problem.scenario->control.size()),
        operations_(programs.Operations(call.problem)),
        key_(call.problem.Key(call.position.step, Purpose::kPaths)),
        shape_(call.problem.scenario->noise.shape()),
        evaluator_(call.problem.MakeEvaluator(programs.graph, call.position)),
        draw_(programs.draw, evaluator_) {}

  double OperationsPerPath() const override { return operations_; }

  void Roll(size_t block, size_t count, Precision /*precision*/,
            RolledBlock& rolled) const override {
    const size_t states = position_.state.size();
    const Columns noisy(states + shape_.size(), count);
    FillStates(position_, count, noisy);
    NoiseStreams streams;
    streams.Start(key_, block * kBlock, count);
    streams.Draw(shape_, count, noisy.all().data() + states);

    const Columns pairs(states + controls_, count);
    FillStates(position_, count, pairs);
    draw_(count, noisy.all(), pairs.from(states, controls_));
    const Columns outlooks(3, count);
    backup_.ValueActions(pairs, count, outlooks);
    std::copy_n(outlooks[0], count, rolled.costs.data());
    for (size_t i = 0; i < rolled.first_actions.size(); ++i) {
      std::copy_n(pairs[states + i], count, rolled.first_actions[i].data());
    }
  }

  std::vector<double> Noise(uint32_t path, int steps) const override {
    return PathNoise(key_, path, shape_, steps);
  }

 private:
  const Backup& backup_;
  const Position& position_;
  const size_t controls_;
  const double operations_;
  const StreamKey key_;
  const NoiseShape shape_;
  Evaluator evaluator_;
  const BatchFunction draw_;
};

class GridSolution : public Solution {
 public:
  GridSolution(const BackupPrograms& programs, const Problem& problem,
               std::shared_ptr<GridTables> tables)
      : programs_(programs), problem_(problem), tables_(std::move(tables)) {}

  Backup BackupAt(const Position& position) const {
    return {programs_, problem_, position, tables_->Layer(position.steps() - 1)};
  }

  absl::Status Covers(const Position& position) const override {
    return CheckOnGrid(*problem_.scenario, position);
  }

  absl::StatusOr<Estimate> At(const Position& position) override {
    return ToEstimate(OutlookAt(BackupAt(position), position), problem_.kl_weight);
  }

  absl::StatusOr<double> ActionValue(const Position& position,
                                     std::span<const double> action) override {
    const size_t states = position.state.size();
    const Columns pair(states + action.size(), 1);
    FillStates(position, 1, pair);
    for (size_t i = 0; i < action.size(); ++i) pair[states + i][0] = action[i];
    const Columns outlook(3, 1);
    BackupAt(position).ValueActions(pair, 1, outlook);
    return outlook[0][0] > -kInfinity ? outlook[0][0] : kInfinity;
  }

 private:
  const BackupPrograms& programs_;
  const Problem& problem_;
  const std::shared_ptr<GridTables> tables_;
};

void WarnOfGridErrors(const Outlook& outlook, const WeightSums& sampled, double kl_weight,
                      v1::ComputeActionResponse& response) {
  constexpr double kRarely = 1e-3;
  constexpr double kTolerated = 0.1;  // nats, beyond the sampling error
  if (outlook.leaving > kRarely) {
    response.add_warnings(absl::StrFormat(
        "%.2g%% of paths leave the grid, where the value at its edge is used; widen the grid",
        100 * outlook.leaving));
  }
  const double gap = std::abs(outlook.value - sampled.Value(kl_weight)) / kl_weight;
  if (sampled.EffectiveSampleSize() > 30 &&
      gap > kTolerated + 5 / std::sqrt(sampled.EffectiveSampleSize())) {
    response.add_warnings(absl::StrFormat(
        "the costs are too sharp for the grid's rule over actions: sampling gives a value of %g; "
        "raise kl_weight or smooth the costs",
        sampled.Value(kl_weight)));
  }
}

class Grid : public Method {
 public:
  Grid(BackupPrograms programs, GridCache& cache) : programs_(std::move(programs)), cache_(cache) {}

  absl::Status Act(const Call& call, v1::ComputeActionResponse& response) const override {
    FEINT_RETURN_IF_ERROR(CheckOnGrid(*call.problem.scenario, call.position));
    FEINT_ASSIGN_OR_RETURN(const auto solution, SolveFrom(call.problem, call.position, call.work));
    const Backup backup = solution->BackupAt(call.position);
    const Candidates candidates(programs_, backup, call);
    FEINT_ASSIGN_OR_RETURN(const Tally tally, TallyForCall(call, candidates, call.problem.samples));
    FEINT_RETURN_IF_ERROR(SelectAction(call, candidates, tally, response));

    const Outlook outlook = OutlookAt(backup, call.position);
    if (std::isfinite(outlook.value))
      SetEstimate(ToEstimate(outlook, call.problem.kl_weight), response);
    WarnOfGridErrors(outlook, tally.sums, call.problem.kl_weight, response);
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Solution>> Solve(const Problem& problem, const Position& start,
                                                  Work& work) const override {
    return SolveFrom(problem, start, work);
  }

 private:
  absl::StatusOr<std::unique_ptr<GridSolution>> SolveFrom(const Problem& problem,
                                                          const Position& start, Work& work) const {
    FEINT_ASSIGN_OR_RETURN(auto tables, SolveGrid(programs_, problem, start.end, cache_, work));
    return std::make_unique<GridSolution>(programs_, problem, std::move(tables));
  }

  const BackupPrograms programs_;
  GridCache& cache_;
};

}  // namespace

MadeMethod MakeGrid(const MethodContext& context) {
  if (!context.scenario.grid || context.scenario.simulator != nullptr) {
    return absl::FailedPreconditionError(
        "the method grid needs a scenario with dynamics and a grid over at most 4 states");
  }
  FEINT_ASSIGN_OR_RETURN(BackupPrograms programs, BackupPrograms::Compile(context.scenario));
  return std::make_unique<Grid>(std::move(programs), context.grid_cache);
}

}  // namespace feint
