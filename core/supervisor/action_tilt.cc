#include "core/supervisor/action_tilt.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "core/control/sampling/importance.h"
#include "core/control/sampling/reference_paths.h"
#include "core/control/sampling/roll_blocks.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// λ is doubled until this share of the paths with a finite cost carry the weight. The tilt is then
// weaker than the agent's, but it points the same way, which a few lucky paths would not.
constexpr double kLeastEffectiveShare = 0.05;

// Directions in which the standardised actions have less variance than this do not vary.
constexpr double kLeastVariance = 1e-6;

// The optimal policy is taken to keep at least this share of the reference's variance.
constexpr double kNarrowest = 0.05;

// A control whose spread is under this share of its mean does not vary.
constexpr double kLeastRelativeSpread = 1e-9;

// λ starts at no less than this share of the range of the costs, so that a bounded number of
// doublings makes the weights all but equal. The ceiling keeps it from overflowing.
constexpr double kLeastShareOfCostRange = 1e-12;
constexpr double kKlWeightCeiling = 1e300;

// exp(-cost / λ), with λ raised as above. The weights sum to 1, and are equal if no cost is finite.
VectorXd TemperedWeights(const ArrayXd& costs, double kl_weight) {
  const Eigen::ArrayX<bool> finite = costs.isFinite();
  if (!finite.any()) return VectorXd::Constant(costs.size(), 1 / static_cast<double>(costs.size()));
  const double least = finite.select(costs, kInfinity).minCoeff();
  const double wanted = kLeastEffectiveShare * static_cast<double>(finite.count());
  const double widest = finite.select(costs, least).maxCoeff() - least;
  kl_weight = std::max(kl_weight, std::min(widest, kKlWeightCeiling) * kLeastShareOfCostRange);
  for (;; kl_weight *= 2) {
    const ArrayXd weights = finite.select(((least - costs) / kl_weight).exp(), 0);
    const double sum = weights.sum();
    if (sum * sum >= wanted * weights.square().sum() || kl_weight > kKlWeightCeiling)
      return weights / sum;
  }
}

// The weighted means of features whose plain means are 0, shrunk by James and Stein's factor.
ArrayXd ShrunkMeans(const MatrixXd& features, const VectorXd& weights) {
  const VectorXd excess = weights.array() - 1 / static_cast<double>(weights.size());
  const ArrayXd means = features.transpose() * excess;
  const double error = (excess.asDiagonal() * features).squaredNorm();
  const double size = means.square().sum();
  // The factor never reaches 0, since even a mean that is within its error gives a direction.
  return size > 0 ? ArrayXd(means * size / (size + error)) : means;
}

}  // namespace

ActionTilt::ActionTilt(const MatrixXd& actions, const VectorXd& weights)
    : centre_(actions.colwise().mean()) {
  const auto count = static_cast<double>(actions.rows());
  const MatrixXd centred = actions.rowwise() - centre_;
  const ArrayXd spreads = centred.colwise().norm() / std::sqrt(count);
  const VectorXd scales =
      (spreads > kLeastRelativeSpread * centre_.transpose().array().abs()).select(1 / spreads, 0);
  const MatrixXd standardised = centred * scales.asDiagonal();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> axes(standardised.transpose() * standardised /
                                                     count);
  const ArrayXd along_axes = axes.eigenvalues();
  const VectorXd to_unit = (along_axes > kLeastVariance).select(along_axes.rsqrt(), 0);
  whitening_ = scales.asDiagonal() * axes.eigenvectors() * to_unit.asDiagonal();

  const MatrixXd white = centred * whitening_;
  means_ = ShrunkMeans(white, weights);
  const MatrixXd squares = (white.rowwise() - means_.transpose().matrix()).array().square();
  // About the new mean, R's mean square is 1 + mean². A shift alone leaves Q's at 1.
  const ArrayXd change =
      (squares.transpose() * weights).array() - (to_unit.array() > 0).cast<double>();
  const VectorXd excess = weights.array() - 1 / count;
  const double error = (excess.asDiagonal() * (squares.array() - 1).matrix()).squaredNorm();
  const double size = change.square().sum();
  variances_ = (1 + change * (size > error ? 1 - error / size : 0)).max(kNarrowest);
}

absl::StatusOr<ActionTilt> ActionTilt::Fit(const Problem& problem, const Solvers& solvers,
                                           const TimedState& at, Executor& executor) {
  FEINT_ASSIGN_OR_RETURN(const RolloutProgram* program, ReferenceProgram(solvers));
  const ReferencePaths paths(*program, problem, at);
  const bool precise = problem.precision == v1::PRECISION_DOUBLE || paths.NeedsDouble();
  const BlockRun run{.paths = std::min(problem.samples, kMostPaths),
                     .precision = precise ? Precision::kDouble : Precision::kFloat,
                     .first_actions = problem.scenario->control.size()};
  ArrayXd costs(run.paths);
  MatrixXd actions(run.paths, run.first_actions);
  const auto take = [&](size_t block, size_t count, const RolledBlock& rolled) {
    std::copy_n(rolled.costs.begin(), count, &costs[static_cast<Index>(block * kBlock)]);
    for (Index j = 0; j < actions.cols(); ++j)
      std::copy_n(rolled.first_actions[j].begin(), count, &actions(block * kBlock, j));
  };
  FEINT_ASSIGN_OR_RETURN(const uint64_t rolled,
                         RollBlocks(paths, run, take, executor, executor.deadline()));
  if (rolled < run.paths)
    return absl::DeadlineExceededError("the deadline would pass before there was an answer");
  // Where the reference is no law, every action is as good as another.
  if (!actions.allFinite()) actions.setZero();
  return ActionTilt(actions, TemperedWeights(costs, problem.kl_weight));
}

double ActionTilt::LogRatio(std::span<const double> action) const {
  const ArrayXd white =
      ((Eigen::RowVectorXd::Map(action.data(), centre_.size()) - centre_) * whitening_).transpose();
  return (white.square() - (white - means_).square() / variances_).sum() / 2;
}

}  // namespace feint
