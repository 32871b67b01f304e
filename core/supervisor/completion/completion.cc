#include "core/supervisor/completion/completion.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/errors/status_macros.h"
#include "core/supervisor/completion/log_pattern.h"
#include "core/supervisor/completion/particle_count.h"
#include "core/supervisor/completion/particle_draw.h"
#include "core/supervisor/completion/sensor_fit.h"
#include "core/supervisor/completion/shortfalls.h"
#include "core/supervisor/completion/smoother.h"
#include "core/supervisor/completion/stretch_fit.h"
#include "core/supervisor/completion/vague_starts.h"
#include "core/supervisor/logs/law_inversion.h"

namespace feint {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A draw strays if a test at kMisfitPValue shows its residuals to have over this many times the
// variance that the smoother expects, or if one of them is so many standard deviations larger than
// the smoother's.
constexpr double kMostDrawnVariance = 1.5;
constexpr double kLargestResidual = 6;

// A start that had to be found counts as forgotten after this many sightings.
constexpr int kSightingsToSettle = 10;

// The second draw of such a start follows the log for this many steps. The later sightings count
// only through the smoother's linear model.
constexpr size_t kStepsOfSecondStart = 48;

// Up to this many paths are tested for starting at the initial state.
constexpr size_t kStartsTested = 1000;

// That hypothesis, and the stated law of an uncertain parameter, are rejected at this p-value.
constexpr double kRejectionLevel = 1e-3;

// For that test, the start is estimated with actions this much wider than the reference's, so that
// a deceiver's first actions are not taken for another start.
constexpr double kActionSpreadForStartTest = 10;

// The entry in which a draw strays from the log, if any.
std::optional<Index> FindStrayEntry(const ClosedLoop& loop, const Stretch& stretch,
                                    const Sensors& sensors, const DrawnPath& drawn) {
  Residuals expected(loop.size);
  expected.Add(loop, stretch, sensors);
  ArrayXd squares = ArrayXd::Zero(loop.size);
  for (Index k = 0; k < drawn.points.cols(); ++k) {
    const Stretch::Point& point = stretch.points[k];
    const VectorXd misses = ResidualOf(loop, point, drawn.points.col(k));
    const VectorXd usual = ResidualOf(loop, point, point.smoothed.mean);
    for (Index i = 0; i < loop.size; ++i) {
      if (std::isnan(misses[i])) continue;
      if (std::abs(misses[i]) > std::abs(usual[i]) + kLargestResidual * sensors.stddevs[i])
        return i;
      squares[i] += std::pow(misses[i] / sensors.stddevs[i], 2);
    }
  }
  for (Index i = 0; i < loop.size; ++i) {
    const double count = expected.counts[i];
    if (count == 0) continue;
    const double variance =
        std::max((expected.squares[i] + count - expected.degrees[i]) / count, 1.0);
    if (ChiSquareAbove(squares[i] / variance / kMostDrawnVariance, std::llround(count)) <
        kMisfitPValue)
      return i;
  }
  return std::nullopt;
}

}  // namespace

// Tests, entry by entry, whether a sample of vectors is standard normal or narrower.
struct Deviations {
  explicit Deviations(Index size) : sums(ArrayXd::Zero(size)), squares(sums) {}

  void Add(const ArrayXd& values) {
    sums += values;
    squares += values.square();
    ++count;
  }

  bool AreBiased(Index i) const {
    return NormalBeyond(sums[i] / std::sqrt(count)) < kRejectionLevel;
  }
  bool AreWide(Index i) const { return ChiSquareAbove(squares[i], count) < kRejectionLevel; }

  ArrayXd sums;
  ArrayXd squares;
  int64_t count = 0;
};

class Completer::Impl {
 public:
  Impl(const Problem& problem, bool with_actions, CarriedCompletion* carried, Executor& executor)
      : loop_(problem, with_actions),
        carried_(carried),
        executor_(executor),
        parameters_(loop_.first_action - loop_.first_parameter),
        vague_starts_(loop_) {}

  absl::Status Prepare(std::span<const v1::Path* const> paths, const Named<double>& stated_noise,
                       Warnings& warnings) {
    SensorFit earlier;
    earlier.sensors.stddevs.setZero(loop_.size);
    earlier.degrees.setZero(loop_.size);
    if (carried_ != nullptr && carried_->noise_size() == loop_.size &&
        carried_->degrees_size() == loop_.size) {
      std::ranges::copy(carried_->noise(), earlier.sensors.stddevs.begin());
      std::ranges::copy(carried_->degrees(), earlier.degrees.begin());
    }
    FEINT_ASSIGN_OR_RETURN(
        const SensorFit fit,
        warnings.Collect(FitSensors(loop_, paths, stated_noise, earlier, executor_)));
    sensors_ = fit.sensors;
    added_noise_ = fit.added;
    int64_t rows = 0;
    for (const v1::Path* path : paths) rows += path->states_size();
    particles_ = ParticleCount(rows);
    if (carried_ == nullptr) {
      FEINT_ASSIGN_OR_RETURN(starts_as_given_, TestStartAtInitialState(paths));
      endings_ = Endings(paths);
    } else {
      carried_->mutable_noise()->Assign(sensors_.stddevs.begin(), sensors_.stddevs.end());
      carried_->mutable_degrees()->Assign(fit.degrees.begin(), fit.degrees.end());
    }
    return absl::OkStatus();
  }

  absl::StatusOr<CompletedPath> Complete(const v1::Path& logged, bool ends_episode,
                                         RandomEngine& random,
                                         absl::FunctionRef<void(double)> progress) {
    const v1::Path path = WithNoise(loop_, logged, added_noise_, random);
    const int rows = std::max(path.states_size(), path.actions_size() + 1) + endings_.unseen_steps;
    states_.Clear();
    states_.set_step(path.step());
    while (states_.states_size() < rows) states_.add_states();
    noise_.assign(rows, {});
    Shortfalls shortfalls(loop_, path);
    std::optional<Gaussian> belief = CarriedBelief();
    LoggedPath::Options options{.past_stop_when = carried_ != nullptr, .noise = noise_};
    std::vector<std::optional<double>> memory;
    if (belief)
      memory.assign(&belief->mean[0] + loop_.states, &belief->mean[0] + loop_.first_parameter);

    for (int row = belief ? 0 : NextRowWithState(path, 0); row < path.states_size();) {
      FEINT_RETURN_IF_ERROR(executor_.Checkpoint());
      FEINT_ASSIGN_OR_RETURN(
          std::optional<Stretch> stretch,
          FitStretch(loop_, path, row, belief ? &*belief : nullptr, sensors_, executor_));
      bool drawn = false;
      if (stretch) {
        const bool stops = ends_episode && stretch->end == Stretch::End::kLog &&
                           !loop_.scenario.stop.roots.empty() &&
                           row + std::ssize(stretch->steps) != endings_.longest;
        if (!stretch->steps.empty() || (stops && endings_.unseen_steps > 0)) {
          FEINT_ASSIGN_OR_RETURN(drawn, Draw(*stretch, stops, random, shortfalls));
        }
      }
      shortfalls.Add(stretch, drawn);
      if (!drawn && belief) memory.clear();
      // The belief carries on, unless a gap or a jump ended the stretch.
      const bool goes_on =
          drawn && (stretch->end == Stretch::End::kLog || stretch->end == Stretch::End::kFull);
      belief = goes_on ? std::optional(stretch->last) : std::nullopt;
      row += stretch ? static_cast<int>(stretch->steps.size()) : 0;
      progress(1.0 * row / rows);
      if (stretch && stretch->end == Stretch::End::kLog) break;
      if (!goes_on) row = NextRowWithState(path, row + 1);
    }
    Carry(belief);

    CompletedPath completed{{shortfalls.Notes(), shortfalls.misfit(),
                             LogNoise::OfCompletion(loop_.scenario, shortfalls.has_actions())},
                            shortfalls.Enough()};
    if (starts_as_given_ && IsAtTheStart(path))
      completed.notes.emplace_back("taken to start at initial_state");
    while (!states_.states().empty() && !IsWhole(*states_.states().rbegin()))
      states_.mutable_states()->RemoveLast();
    if (states_.states().empty()) return completed;
    options.memory = memory;
    FEINT_ASSIGN_OR_RETURN(completed.log,
                           LoggedPath::Read(loop_.problem, states_, options, executor_));
    return completed;
  }

  std::string WhyNotPooled() const {
    for (Index i = 0; i < parameters_.sums.size(); ++i) {
      if (parameters_.count < 2 || !parameters_.AreBiased(i)) continue;
      const std::string& name = loop_.scenario.uncertain[i].name;
      return absl::StrCat("not judged together: either ", name,
                          " is not as the scenario says, or the actions are not; log the actions, "
                          "or give its value as a parameter");
    }
    if (const std::optional<Index> state = vague_starts_.BiasingState()) {
      return absl::StrCat("not judged together: the log hardly tells where ", loop_.NameOf(*state),
                          " starts, and an error there would look like biased actions; log it too");
    }
    return "";
  }

 private:
  bool IsAtTheStart(const v1::Path& path) const {
    return path.step() == 0 && NextRowWithState(path, 0) == 0;
  }

  // A mission of fixed length shows most in its first steps, which an unknown start would blur. So
  // its paths are taken to start at the initial state, unless they tell otherwise.
  absl::StatusOr<bool> TestStartAtInitialState(std::span<const v1::Path* const> paths) {
    const auto& initial = loop_.scenario.source.initial_state();
    if (loop_.scenario.source.receding() || initial.empty()) return false;
    const Sensors free{sensors_.stddevs, kActionSpreadForStartTest * sensors_.action_spread};
    Deviations deviations(loop_.states);
    for (const v1::Path* path : paths.first(std::min(paths.size(), kStartsTested))) {
      if (!IsAtTheStart(*path)) continue;
      FEINT_ASSIGN_OR_RETURN(std::optional<Stretch> stretch,
                             FitStretch(loop_, *path, 0, nullptr, sensors_, executor_));
      if (!stretch) continue;
      FEINT_RETURN_IF_ERROR(Smooth(loop_, free, *stretch, executor_));
      VectorXd offset =
          stretch->first.mean.head(loop_.states) - VectorXd::Map(initial.data(), loop_.states);
      loop_.Unwrap(offset);
      const ArrayXd errors = stretch->points[0].smoothed.stddev.head(loop_.states);
      deviations.Add((errors > 0).select(offset.array() / errors, 0));
    }
    for (Index i = 0; i < loop_.states; ++i) {
      if (deviations.count == 0 || deviations.AreBiased(i) || deviations.AreWide(i)) return false;
    }
    return true;
  }

  // Draws a stretch and keeps the draw. Returns false if the log does not fit the model there.
  absl::StatusOr<bool> Draw(Stretch& stretch, bool ends_at_stop, RandomEngine& random,
                            Shortfalls& shortfalls) {
    if (const std::string misfit = MisfitOf(loop_, stretch, sensors_); !misfit.empty()) {
      shortfalls.AddMisfit(stretch, misfit);
      return false;
    }
    shortfalls.NoteUntoldStates(stretch);
    if (ends_at_stop)
      FEINT_RETURN_IF_ERROR(AppendUnseenSteps(loop_, endings_.unseen_steps, stretch, executor_));
    const bool start_is_given = starts_as_given_ && stretch.first_step == 0;
    if (start_is_given) {
      std::ranges::copy(loop_.scenario.source.initial_state(), stretch.prior.mean.begin());
      stretch.prior.covariance.topLeftCorner(loop_.states, loop_.states).setZero();
    }
    const Sensors honest{sensors_.stddevs};
    FEINT_RETURN_IF_ERROR(Smooth(loop_, honest, stretch, executor_));
    std::string misfit = "the model gives no number there";
    const bool laws_are_normal = loop_.HasNormalLaws() && stretch.overrun == 0;
    for (const int count :
         particles_.Tries(laws_are_normal, std::ssize(stretch.points) * loop_.size)) {
      FEINT_ASSIGN_OR_RETURN(
          const std::optional<DrawnPath> drawn,
          DrawPath(loop_, stretch, honest, {count, ends_at_stop}, random, executor_));
      if (!drawn) continue;
      particles_.Add(*drawn);
      if (const std::optional<Index> entry = FindStrayEntry(loop_, stretch, honest, *drawn)) {
        misfit =
            absl::StrCat("no path of the reference was found that follows ", loop_.NameOf(*entry));
        continue;
      }
      std::optional<DrawnPath> second;
      if (stretch.fresh && !start_is_given) {
        FEINT_ASSIGN_OR_RETURN(
            second, DrawPath(loop_, stretch, honest, {count, ends_at_stop, kStepsOfSecondStart},
                             random, executor_));
      }
      Keep(stretch, *drawn, second, random);
      if (stretch.fresh && loop_.size == loop_.first_action) NoteParameters(stretch);
      if (carried_ == nullptr) vague_starts_.Add(stretch);
      return true;
    }
    shortfalls.AddMisfit(stretch, misfit);
    return false;
  }

  // Keeps a draw as states and the reference's noise.
  //
  // Where the start had to be found, its error and that of the first actions offset each other. The
  // robot would seem to correct its course, as a deceiver does. The start of a `second` draw does
  // not depend on the first's noise, so the first steps are replayed from there.
  void Keep(const Stretch& stretch, const DrawnPath& drawn, const std::optional<DrawnPath>& second,
            RandomEngine& random) {
    const NoiseShape shape = loop_.scenario.noise.shape();
    VectorXd replayed = drawn.points.col(0);
    if (second) replayed.head(loop_.states) = second->points.col(0).head(loop_.states);
    int sightings_left = second ? kSightingsToSettle : 0;
    std::vector<Reading> readings(loop_.controls);
    VectorXd next;
    for (Index k = 0;; ++k) {
      const int row = stretch.first_row + static_cast<int>(k);
      const VectorXd& shown = sightings_left > 0 ? replayed : VectorXd(drawn.points.col(k));
      states_.mutable_states(row)->mutable_values()->Assign(shown.begin(),
                                                            shown.begin() + loop_.states);
      if (k == drawn.inputs.cols()) return;

      const int step = stretch.first_step + static_cast<int>(k);
      const bool fresh = stretch.fresh && k == 0;
      VectorXd inputs = drawn.inputs.col(k);
      loop_.MoveTo(step, drawn.points.col(k), fresh);
      for (Index j = 0; j < loop_.controls; ++j) readings[j] = Reading::Exact(inputs[j]);
      noise_[row] = InvertLaw(loop_.Reference(), shape, readings, random).row;
      if (sightings_left == 0) continue;

      loop_.Step(inputs, next);
      const VectorXd process_noise = drawn.points.col(k + 1) - next;
      loop_.MoveTo(step, replayed, fresh);
      std::ranges::copy(loop_.Reference().Draw(shape, noise_[row]), inputs.begin());
      loop_.Step(inputs, next);
      replayed = next + process_noise;
      if (!stretch.points[k + 1].sighting.head(loop_.states).array().isNaN().all())
        --sightings_left;
      if (!replayed.allFinite()) sightings_left = 0;
    }
  }

  // Records how far the log moves each uncertain parameter from its prior, in standard deviations
  // of that move. With no actions in the log, a parameter that is wrong for all the paths would
  // bias them all alike, and WhyNotPooled tests for that.
  void NoteParameters(const Stretch& stretch) {
    const Index first = loop_.first_parameter;
    const Index count = parameters_.sums.size();
    const ArrayXd explained_variance =
        (stretch.prior.covariance - stretch.first.covariance).diagonal().segment(first, count);
    const ArrayXd moved = (stretch.first.mean - stretch.prior.mean).segment(first, count);
    constexpr double kLeastShareTold = 0.01;
    const ArrayXd least =
        kLeastShareTold * stretch.prior.covariance.diagonal().segment(first, count);
    parameters_.Add((explained_variance > least).select(moved / explained_variance.sqrt(), 0));
  }

  std::optional<Gaussian> CarriedBelief() const {
    if (carried_ == nullptr || carried_->mean_size() != loop_.size ||
        carried_->covariance_size() != loop_.size * loop_.size) {
      return std::nullopt;
    }
    return Gaussian{VectorXd::Map(carried_->mean().data(), loop_.size),
                    MatrixXd::Map(carried_->covariance().data(), loop_.size, loop_.size)};
  }

  void Carry(const std::optional<Gaussian>& belief) {
    if (carried_ == nullptr) return;
    const Gaussian kept = belief.value_or(Gaussian());
    carried_->mutable_mean()->Assign(kept.mean.begin(), kept.mean.end());
    carried_->mutable_covariance()->Assign(kept.covariance.data(),
                                           kept.covariance.data() + kept.covariance.size());
  }

  ClosedLoop loop_;
  CarriedCompletion* const carried_;
  Executor& executor_;
  Sensors sensors_;
  VectorXd added_noise_;
  bool starts_as_given_ = false;
  Endings endings_;
  ParticleCount particles_;
  Deviations parameters_;  // see NoteParameters
  VagueStarts vague_starts_;

  // Of the current path, by row. They are empty where nothing was drawn.
  v1::Path states_;
  std::vector<std::vector<double>> noise_;
};

Completer::Completer(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Completer::Completer(Completer&&) noexcept = default;
Completer& Completer::operator=(Completer&&) noexcept = default;
Completer::~Completer() = default;

absl::StatusOr<Diagnosed<Completer>> Completer::For(const Problem& problem,
                                                    std::span<const v1::Path* const> paths,
                                                    const Named<double>& stated_noise,
                                                    CarriedCompletion* carried,
                                                    Executor& executor) {
  const bool with_actions = std::ranges::any_of(
      paths, [](const v1::Path* path) { return std::ranges::any_of(path->actions(), HasValue); });
  auto impl = std::make_unique<Impl>(problem, with_actions, carried, executor);
  Warnings warnings;
  FEINT_RETURN_IF_ERROR(impl->Prepare(paths, stated_noise, warnings));
  return Diagnosed(Completer(std::move(impl)), std::move(warnings));
}

absl::StatusOr<CompletedPath> Completer::Complete(const v1::Path& path, bool ends_episode,
                                                  RandomEngine& random,
                                                  absl::FunctionRef<void(double)> progress) {
  return impl_->Complete(path, ends_episode, random, progress);
}

std::string Completer::WhyNotPooled() const { return impl_->WhyNotPooled(); }

}  // namespace feint
