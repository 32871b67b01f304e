// The paper's Remark 2. With x̃ = (1, x - x₀), the value is x̃ᵀ P x̃ at every step. If
// ρ = (x̃, z)ᵀ M (x̃, z), then weighing the reference's noise z ~ N(0, I) by exp(-ρ/λ) gives
//
//   z ~ N(G x̃, H⁻¹),    H = I + (2/λ) M_zz,    G = -(2/λ) H⁻¹ M_zx,
//   P = M_xx + M_xz G, plus (λ/2) log det H in its constant.
//
// Working on z rather than on the action lets the reference's covariance be singular.
#include "core/control/riccati/riccati.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/control/riccati/linear_quadratic.h"
#include "core/control/streams.h"
#include "core/errors/status_macros.h"
#include "core/scenario/plant.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Of the matrices kept for an audit: 160 MB.
constexpr double kMaxCoefficients = 2e7;

// A sampling method always rolls one block, even past its deadline. The recursion has no partial
// answer, so it likewise ignores the deadline for this long.
constexpr double kGraceSeconds = 1e-3;

struct Stage {
  MatrixXd value;          // P
  MatrixXd expected_cost;  // the same form, for the cost alone
  double noise_cost = 0;   // what this step's disturbances add to the next value, on average
};

// The optimal action, mean + spread × a standard normal vector.
struct ActionLaw {
  VectorXd mean;
  MatrixXd spread;
};

// The cost of a step plus a form of the next state, averaged over the disturbances: a form of the
// first `size` entries of y. Returns the disturbances' share in `noise_cost`.
MatrixXd ExpectedForm(const LinearQuadratic::Step& step, const MatrixXd& next, Index size,
                      double& noise_cost) {
  const MatrixXd form = step.cost + step.dynamics.transpose() * (next * step.dynamics);
  noise_cost = form.diagonal().tail(form.rows() - size).sum();
  MatrixXd averaged = form.topLeftCorner(size, size);
  averaged(0, 0) += noise_cost;
  return averaged;
}

absl::StatusOr<Stage> StepBack(const LinearQuadratic::Step& step, const Stage& next,
                               double kl_weight, ActionLaw& law) {
  const Index n = step.dynamics.rows();
  const Index m = step.action.rows();
  Stage stage;
  // The second call overwrites `noise_cost`, which is wanted for the value.
  const MatrixXd cost = ExpectedForm(step, next.expected_cost, n + m, stage.noise_cost);
  const MatrixXd rho = ExpectedForm(step, next.value, n + m, stage.noise_cost);

  const MatrixXd curvature = rho.bottomRightCorner(m, m) * 2 / kl_weight;
  const Eigen::LLT<MatrixXd> h(MatrixXd::Identity(m, m) + curvature);
  if (h.info() != Eigen::Success) {
    return absl::FailedPreconditionError(
        "the cost falls without bound faster than the divergence rises; raise kl_weight");
  }
  MatrixXd policy = MatrixXd::Identity(n + m, n);  // the mean of (x̃, z), from x̃
  policy.bottomRows(m) = h.solve(rho.bottomLeftCorner(m, n)) * -2 / kl_weight;
  const MatrixXd covariance = h.solve(MatrixXd::Identity(m, m));
  const MatrixXd lower = h.matrixL();

  // Under a huge λ, H rounds to I, and log det H is the trace of what was added to it.
  constexpr double kTinyCurvature = 1e-8;
  const double log_det = curvature.cwiseAbs().maxCoeff() < kTinyCurvature
                             ? curvature.trace()
                             : 2 * lower.diagonal().array().log().sum();
  const MatrixXd value = rho.topRows(n) * policy;
  stage.value = (value + value.transpose()) / 2;
  stage.value(0, 0) += kl_weight / 2 * log_det;
  stage.expected_cost = policy.transpose() * (cost * policy);
  stage.expected_cost(0, 0) += cost.bottomRightCorner(m, m).cwiseProduct(covariance).sum();
  if (!stage.value.allFinite() || !stage.expected_cost.allFinite()) {
    return absl::FailedPreconditionError("a coefficient or the value is not a finite number");
  }

  // With H = L Lᵀ, H⁻¹ L is a square root of H⁻¹.
  law = {step.action.leftCols(n + m) * policy.col(0),
         step.action.middleCols(n, m) * (covariance * lower)};
  return stage;
}

class RiccatiValueFunction : public ValueFunction {
 public:
  RiccatiValueFunction(const Problem& problem, TimedState start)
      : problem_(problem), start_(std::move(start)) {}

  // With `keep_all` false, only the start can be asked about afterwards.
  absl::Status Run(const LinearQuadratic& model, bool keep_all, Executor& executor) {
    TimedState at{start_.end, start_.end, start_.state};
    const MatrixXd terminal = model.TerminalCostAt(problem_, at);
    stages_.push_back({terminal, terminal});
    LinearQuadratic::Step step;
    while (at.step-- > start_.step) {
      FEINT_RETURN_IF_ERROR(executor.Seconds() < kGraceSeconds ? executor.Yield()
                                                               : executor.Checkpoint());
      if (model.timed() || step.cost.size() == 0) step = model.StepAt(problem_, at);
      absl::StatusOr<Stage> stage =
          StepBack(step, stages_.back(), problem_.kl_weight, first_action_);
      if (!stage.ok()) {
        return absl::FailedPreconditionError(
            absl::StrFormat("at step %d, %s", at.step, stage.status().message()));
      }
      if (!keep_all) stages_.clear();
      stages_.push_back(*std::move(stage));
    }
    std::reverse(stages_.begin(), stages_.end());
    return absl::OkStatus();
  }

  bool Spans(const TimedState& at) const override {
    return at.end == start_.end && at.step >= start_.step;
  }

  absl::StatusOr<Diagnosed<ValueEstimate>> At(const TimedState& at) override {
    return Diagnosed(Estimate(at));
  }

  ValueEstimate Estimate(const TimedState& at) const {
    const Stage& stage = stages_[at.step - start_.step];
    const double value = Evaluate(stage.value, at);
    const double cost = Evaluate(stage.expected_cost, at);
    return ValueEstimate{value, cost, std::max(0.0, (value - cost) / problem_.kl_weight)};
  }

  absl::StatusOr<Diagnosed<double>> ActionValue(const TimedState& at,
                                                std::span<const double> action) override {
    const size_t index = at.step - start_.step;
    Plant plant(problem_, at);
    FEINT_ASSIGN_OR_RETURN(const double cost, plant.StageCost(action));
    FEINT_RETURN_IF_ERROR(plant.Advance(action));
    return Diagnosed(cost + stages_[index].noise_cost +
                     Evaluate(stages_[index + 1].value, plant.current()));
  }

  const ActionLaw& first_action() const { return first_action_; }

 private:
  double Evaluate(const MatrixXd& form, const TimedState& at) const {
    VectorXd x = VectorXd::Ones(form.rows());
    for (Index i = 1; i < x.size(); ++i) x[i] = at.state[i - 1] - start_.state[i - 1];
    return x.dot(form * x);
  }

  const Problem& problem_;
  const TimedState start_;
  std::vector<Stage> stages_;  // from the start to the end
  ActionLaw first_action_;
};

class Riccati : public Solver {
 public:
  explicit Riccati(LinearQuadratic model) : model_(std::move(model)) {}

  absl::StatusOr<Diagnosed<ActionResult>> Act(const ActionQuery& query) const override {
    RiccatiValueFunction solution(query.problem, query.start);
    FEINT_RETURN_IF_ERROR(solution.Run(model_, /*keep_all=*/false, query.executor));
    ActionResult result{.estimate = solution.Estimate(query.start)};

    const ActionLaw& law = solution.first_action();
    VectorXd action = law.mean;
    if (query.problem.selection == v1::SELECTION_SAMPLE) {
      const std::vector<double> noise =
          PathNoise(StreamOf(query.problem, query.start.step, StreamPurpose::kPaths), 0,
                    query.problem.scenario->noise.shape(), 1);
      action += law.spread * VectorXd::Map(noise.data(), action.size());
      result.exact = true;
    }
    if (!action.allFinite())
      return absl::FailedPreconditionError("the action is not a finite number");
    result.action.assign(action.data(), action.data() + action.size());
    return Diagnosed(std::move(result));
  }

  absl::StatusOr<std::unique_ptr<ValueFunction>> Solve(const Problem& problem,
                                                       const TimedState& start,
                                                       Executor& executor) const override {
    const double coefficients = 2.0 * start.steps() * std::pow(start.state.size() + 1, 2);
    if (coefficients > kMaxCoefficients) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "horizon: the value at every step takes %.2g numbers, more than the limit of %.2g",
          coefficients, kMaxCoefficients));
    }
    auto solution = std::make_unique<RiccatiValueFunction>(problem, start);
    FEINT_RETURN_IF_ERROR(solution->Run(model_, /*keep_all=*/true, executor));
    return solution;
  }

 private:
  const LinearQuadratic model_;
};

}  // namespace

SolverOrError MakeRiccati(const CompiledScenario& scenario) {
  FEINT_RETURN_IF_ERROR(scenario.RequireStateAlone("riccati"));
  FEINT_ASSIGN_OR_RETURN(LinearQuadratic model, LinearQuadratic::Recognize(scenario));
  return std::make_unique<Riccati>(std::move(model));
}

}  // namespace feint
