#include "core/supervisor/completion/particle_draw.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <numeric>

#include "core/errors/status_macros.h"
#include "core/supervisor/completion/guided_draw.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The chances that a log goes on although `stop_when` holds, and that it ends although it does not.
constexpr double kGoesOnAfterStop = 0.01;
constexpr double kEndsBeforeStop = 0.03;

// Particles are resampled when their effective number falls under this share.
constexpr double kLeastEffectiveShare = 0.5;

// A matrix R with R Rᵀ = covariance, which may be singular.
MatrixXd RootOf(const MatrixXd& covariance) {
  const Eigen::LDLT<MatrixXd> factors(covariance);
  const MatrixXd lower = factors.matrixL();
  return factors.transpositionsP().transpose() *
         (lower * factors.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal());
}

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
        traits_(count) {
    const MatrixXd root = RootOf(stretch.first.covariance);
    Generation& first = history_.emplace_back(Generation{MatrixXd(loop.size, count)});
    VectorXd noise(loop.size);
    for (int i = 0; i < count; ++i) {
      for (double& value : noise) value = NormalQuantile(OpenFraction(random));
      first.points.col(i) = stretch.first.mean + root * noise;
      traits_[i].log_promise = LogLikelihood(stretch.points[0], stretch.points[0].information,
                                             stretch.points[0].pull, first.points.col(i));
    }
  }

  // Returns whether any particle is left.
  bool Advance() {
    const size_t index = history_.size() - 1;
    const LinearLoop& model = stretch_.steps[index].model;
    AddSighting(loop_, stretch_.points[index + 1], sensors_, information_, pull_);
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
    for (int i = 0; i < count_; ++i) {
      if (log_weights_[i] > -kInfinity) log_weights_[i] += Move(index, i);
      if (!std::isfinite(log_weights_[i])) log_weights_[i] = -kInfinity;
    }
    CountWork(kScalarTerm * count_ * loop_.size * loop_.size);
    return log_weights_.maxCoeff() > -kInfinity;
  }

  void WeighTheEnd() {
    const int step = stretch_.first_step + static_cast<int>(stretch_.steps.size());
    if (loop_.scenario.stop.roots.empty() || step == loop_.problem.EndFrom(step)) return;
    for (int i = 0; i < count_; ++i) {
      if (traits_[i].stopped || !(log_weights_[i] > -kInfinity)) continue;
      loop_.MoveTo(step, history_.back().points.col(i), false);
      if (!loop_.StopWhenHolds()) log_weights_[i] += std::log(kEndsBeforeStop);
    }
  }

  DrawnPath Draw() {
    const auto steps = std::ssize(history_) - 1;
    DrawnPath path{MatrixXd(loop_.size, steps + 1), MatrixXd(loop_.inputs, steps)};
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

  struct Traits {
    double log_promise = 0;  // the linear model's likelihood of the later sightings
    bool stopped = false;
  };

  double LogLikelihood(const Stretch::Point& point, const MatrixXd& information,
                       const VectorXd& pull, const Eigen::Ref<const VectorXd>& at) {
    offset_ = at - point.nominal;
    loop_.Unwrap(offset_);
    scratch_.noalias() = information.lazyProduct(offset_);
    return offset_.dot(pull - scratch_ / 2);
  }

  ArrayXd Weights() const { return (log_weights_ - log_weights_.maxCoeff()).exp(); }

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
    const std::vector<Traits> before = traits_;
    for (int i = 0; i < count_; ++i) traits_[i] = before[parents[i]];
    log_weights_.setZero();
    return parents;
  }

  // Takes one particle through a step, and returns the log of its gain in weight.
  double Move(size_t index, int particle) {
    const LinearLoop& model = stretch_.steps[index].model;
    const Stretch::Point& goal = stretch_.points[index + 1];
    Generation& born = history_[index + 1];
    Traits& traits = traits_[particle];
    loop_.MoveTo(stretch_.first_step + static_cast<int>(index),
                 history_[index].points.col(born.parents[particle]), stretch_.fresh && index == 0);
    double gain = -traits.log_promise;
    if (!traits.stopped && loop_.StopWhenHolds()) {
      traits.stopped = true;
      if (index + stretch_.overrun < stretch_.steps.size()) gain += std::log(kGoesOnAfterStop);
    }

    // Where the mean inputs would lead, by the model's slopes from where the likely ones do.
    const LocalLaw& reference = loop_.Reference();
    MeansOf(reference, guide_.origin.head(loop_.controls));
    loop_.Step(model.inputs, next_);
    offset_ = next_ - goal.nominal;
    loop_.Unwrap(offset_);
    guide_.values = guide_.origin - model.inputs;
    offset_.noalias() += model.input_slopes.lazyProduct(guide_.values);
    scratch_.noalias() = pull_ - information_.lazyProduct(offset_);
    guide_.target.noalias() = to_target_.lazyProduct(scratch_);

    gain += DrawInputs(reference, 0, guide_, random_);
    Index entry = loop_.controls;
    for (const LocalLaw& law : loop_.Disturbances(SpanOf(guide_.values.head(loop_.controls))))
      gain += DrawInputs(law, entry++, guide_, random_);
    if (std::isnan(gain)) return gain;
    loop_.Step(guide_.values, next_);
    for (; entry < model.real_noises; ++entry) {
      gain += DrawNormalNoise(entry, guide_, random_);
      next_ += model.noise.col(entry) * guide_.noise[entry];
    }
    born.points.col(particle) = next_;
    born.inputs.col(particle) = guide_.values;
    traits.log_promise = LogLikelihood(goal, goal.information, goal.pull, next_);
    return gain + LogLikelihood(goal, information_, pull_, next_);
  }

  ClosedLoop& loop_;
  const Stretch& stretch_;
  const Sensors& sensors_;
  const int count_;
  RandomEngine& random_;
  std::vector<Generation> history_;
  ArrayXd log_weights_;
  std::vector<Traits> traits_;

  // Of the current step. The information and the pull include the sighting at its end.
  MatrixXd information_;
  VectorXd pull_;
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
    FEINT_RETURN_IF_ERROR(executor.Pace());
    if (!filter.Advance()) return std::nullopt;
  }
  if (options.ends_at_stop && stretch.steps.size() <= options.most_steps) filter.WeighTheEnd();
  return filter.Draw();
}

}  // namespace feint
