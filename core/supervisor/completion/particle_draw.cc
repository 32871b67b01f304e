#include "core/supervisor/completion/particle_draw.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <numeric>

#include "core/errors/status_macros.h"
#include "core/supervisor/completion/guided_draw.h"
#include "core/supervisor/completion/smoother.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The chances that a log goes on although `stop_when` holds, and that it ends although it does not.
constexpr double kChanceToGoOnAfterStop = 0.01;
constexpr double kChanceToEndBeforeStop = 0.03;

// Particles are resampled when their effective number falls under this share.
constexpr double kLeastEffectiveShare = 0.5;

// A matrix R with R Rᵀ = covariance, which may be singular.
MatrixXd RootOf(const MatrixXd& covariance) {
  const Eigen::LDLT<MatrixXd> factors(covariance);
  const MatrixXd lower = factors.matrixL();
  return factors.transpositionsP().transpose() *
         (lower * factors.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal());
}

// Follows a stretch a step at a time, and keeps every generation so that one path can be traced
// back.
class ParticleFilter {
 public:
  ParticleFilter(ClosedLoop& loop, const Stretch& stretch, const Sensors& sensors, int count,
                 RandomEngine& random)
      : loop_(loop),
        stretch_(stretch),
        sensors_(sensors),
        count_(count),
        random_(random),
        log_weights_(ArrayXd::Zero(count)),
        particles_(count) {
    const MatrixXd root = RootOf(stretch.first.covariance);
    Generation& first = history_.emplace_back(Generation{MatrixXd(loop.size, count)});
    VectorXd noise(loop.size);
    for (int i = 0; i < count; ++i) {
      for (double& value : noise) value = NormalQuantile(OpenFraction(random));
      first.points.col(i) = stretch.first.mean + root * noise;
      particles_[i].log_later_likelihood =
          LogLikelihood(stretch.points[0], stretch.points[0].information,
                        stretch.points[0].information_vector, first.points.col(i));
    }
  }

  // Returns whether any particle is left.
  absl::StatusOr<bool> Advance(Executor& executor) {
    const size_t index = history_.size() - 1;
    const LinearLoop& model = stretch_.steps[index].model;
    AddSighting(loop_, stretch_.points[index + 1], sensors_, information_, information_vector_);
    const Index noises = model.noise.cols();
    const MatrixXd precision =
        MatrixXd::Identity(noises, noises) + model.noise.transpose() * information_ * model.noise;
    guide_.root = MatrixXd(precision.reverse().eval().llt().matrixL()).reverse();
    guide_.units = model.input_root;
    guide_.origin.setZero(loop_.inputs);
    guide_.values.setZero(loop_.inputs);
    guide_.noise.setZero(noises);
    to_target_ = guide_.root.triangularView<Eigen::Upper>().solve(model.noise.transpose());

    history_.push_back({MatrixXd(loop_.size, count_), MatrixXd(loop_.inputs, count_), Resample()});
    unevenness_ -= LogUnevenness();
    for (int i = 0; i < count_; ++i) {
      FEINT_RETURN_IF_ERROR(executor.Pace());
      CountWork(kScalarTerm * loop_.size * loop_.size);
      if (log_weights_[i] > -kInfinity) log_weights_[i] += Move(index, i);
      if (!std::isfinite(log_weights_[i])) log_weights_[i] = -kInfinity;
    }
    unevenness_ += LogUnevenness();
    return log_weights_.maxCoeff() > -kInfinity;
  }

  // Lowers the weight of each particle for which `stop_when` has not held by the end of the
  // stretch.
  void WeighTheEnd() {
    const int step = stretch_.first_step + static_cast<int>(stretch_.steps.size());
    if (loop_.scenario.stop.roots.empty() || step == loop_.problem.EndFrom(step)) return;
    for (int i = 0; i < count_; ++i) {
      if (particles_[i].stopped || !(log_weights_[i] > -kInfinity)) continue;
      loop_.MoveTo(step, history_.back().points.col(i), false);
      if (!loop_.StopWhenHolds()) log_weights_[i] += std::log(kChanceToEndBeforeStop);
    }
  }

  // Picks a particle by its weight, and traces its ancestors back to the start.
  DrawnPath Draw() {
    const auto steps = std::ssize(history_) - 1;
    DrawnPath path{MatrixXd(loop_.size, steps + 1), MatrixXd(loop_.inputs, steps), unevenness_};
    int particle = Choose(1)[0];
    for (Index step = steps; step > 0; --step) {
      path.points.col(step) = history_[step].points.col(particle);
      path.inputs.col(step - 1) = history_[step].inputs.col(particle);
      particle = history_[step].parents[particle];
    }
    path.points.col(0) = history_[0].points.col(particle);
    return path;
  }

 private:
  // The particles at one point, with the inputs and the parents that led to them.
  struct Generation {
    MatrixXd points;
    MatrixXd inputs;
    std::vector<int> parents;
  };

  struct Particle {
    double log_later_likelihood = 0;  // the linear model's likelihood of the later sightings
    bool stopped = false;
  };

  // Of the point `at`, for a likelihood in the information form of Stretch::Point.
  double LogLikelihood(const Stretch::Point& point, const MatrixXd& information,
                       const VectorXd& information_vector, const Eigen::Ref<const VectorXd>& at) {
    offset_ = at - point.nominal;
    loop_.Unwrap(offset_);
    scratch_.noalias() = information.lazyProduct(offset_);
    return offset_.dot(information_vector - scratch_ / 2);
  }

  ArrayXd Weights() const { return (log_weights_ - log_weights_.maxCoeff()).exp(); }

  // The log of the particles' number over their effective number.
  double LogUnevenness() const {
    const ArrayXd weights = Weights();
    return std::log(count_ * weights.square().sum() / std::pow(weights.sum(), 2));
  }

  // Systematic resampling.
  std::vector<int> Choose(int count) {
    const ArrayXd weights = (log_weights_ > -kInfinity).select(Weights(), 0);
    const double spacing = weights.sum() / count;
    int last = count_ - 1;
    while (last > 0 && weights[last] == 0) --last;
    std::vector<int> chosen;
    double left = OpenFraction(random_) * spacing;
    for (int particle = 0; std::ssize(chosen) < count; left += spacing) {
      while (particle < last && left >= weights[particle]) left -= weights[particle++];
      chosen.push_back(particle);
    }
    return chosen;
  }

  // Returns each new particle's parent.
  std::vector<int> Resample() {
    const ArrayXd weights = Weights();
    std::vector<int> parents(count_);
    std::iota(parents.begin(), parents.end(), 0);
    if (std::pow(weights.sum(), 2) >= kLeastEffectiveShare * count_ * weights.square().sum())
      return parents;
    parents = Choose(count_);
    const std::vector<Particle> before = particles_;
    for (int i = 0; i < count_; ++i) particles_[i] = before[parents[i]];
    log_weights_.setZero();
    return parents;
  }

  // Takes one particle through a step, and returns the log of the factor on its weight.
  double Move(size_t index, int particle) {
    const LinearLoop& model = stretch_.steps[index].model;
    const Stretch::Point& next_point = stretch_.points[index + 1];
    Generation& children = history_[index + 1];
    Particle& own = particles_[particle];
    loop_.MoveTo(stretch_.first_step + static_cast<int>(index),
                 history_[index].points.col(children.parents[particle]),
                 stretch_.fresh && index == 0);
    double log_gain = -own.log_later_likelihood;
    if (!own.stopped && loop_.StopWhenHolds()) {
      own.stopped = true;
      if (index + stretch_.overrun < stretch_.steps.size())
        log_gain += std::log(kChanceToGoOnAfterStop);
    }

    // Finds where the mean inputs would lead. The true model is stepped with the inputs of the
    // linearisation, and its slopes give the rest.
    const LocalLaw& reference = loop_.Reference();
    MeansOf(reference, guide_.origin.head(loop_.controls));
    loop_.Step(model.inputs, next_);
    offset_ = next_ - next_point.nominal;
    loop_.Unwrap(offset_);
    guide_.values = guide_.origin - model.inputs;
    offset_.noalias() += model.input_slopes.lazyProduct(guide_.values);
    scratch_.noalias() = information_vector_ - information_.lazyProduct(offset_);
    guide_.target.noalias() = to_target_.lazyProduct(scratch_);

    log_gain += DrawInputs(reference, 0, guide_, random_);
    Index entry = loop_.controls;
    for (const LocalLaw& law : loop_.Disturbances(SpanOf(guide_.values.head(loop_.controls))))
      log_gain += DrawInputs(law, entry++, guide_, random_);
    if (std::isnan(log_gain)) return log_gain;
    loop_.Step(guide_.values, next_);
    for (; entry < model.real_noises; ++entry) {
      log_gain += DrawNormalNoise(entry, guide_, random_);
      next_ += model.noise.col(entry) * guide_.noise[entry];
    }
    children.points.col(particle) = next_;
    children.inputs.col(particle) = guide_.values;
    own.log_later_likelihood =
        LogLikelihood(next_point, next_point.information, next_point.information_vector, next_);
    return log_gain + LogLikelihood(next_point, information_, information_vector_, next_);
  }

  ClosedLoop& loop_;
  const Stretch& stretch_;
  const Sensors& sensors_;
  const int count_;
  RandomEngine& random_;
  std::vector<Generation> history_;
  ArrayXd log_weights_;
  std::vector<Particle> particles_;
  double unevenness_ = 0;  // see DrawnPath

  // Of the current step. The information matrix and vector include the sighting at its end.
  MatrixXd information_;
  VectorXd information_vector_;
  MatrixXd to_target_;
  Guide guide_;

  // Kept only to spare allocations.
  VectorXd next_;
  VectorXd offset_;
  VectorXd scratch_;
};

}  // namespace

absl::StatusOr<std::optional<DrawnPath>> DrawPath(ClosedLoop& loop, const Stretch& stretch,
                                                  const Sensors& sensors,
                                                  const DrawOptions& options, RandomEngine& random,
                                                  Executor& executor) {
  ParticleFilter filter(loop, stretch, sensors, options.particles, random);
  for (size_t step = 0; step < std::min(stretch.steps.size(), options.most_steps); ++step) {
    FEINT_ASSIGN_OR_RETURN(const bool any_left, filter.Advance(executor));
    if (!any_left) return std::nullopt;
  }
  if (options.ends_at_stop && stretch.steps.size() <= options.most_steps) filter.WeighTheEnd();
  return filter.Draw();
}

}  // namespace feint
