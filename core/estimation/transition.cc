#include "core/estimation/transition.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/errors/status_macros.h"
#include "core/work/work.h"

namespace feint {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A second difference within this many radians of a multiple of 2π comes from a wrapped angle.
constexpr double kWrapTolerance = 0.5;

// One unknown, and how far it is moved each way.
struct Probe {
  Index entry;
  double stddev;
  double up;
  double down;

  double longer_side() const { return up >= down ? up : -down; }
};

// Dynamics that wrap an angle may put one side of a difference a whole turn away.
void Unwrap(VectorXd& rise, VectorXd& fall) {
  for (Index i = 0; i < rise.size(); ++i) {
    const double second_difference = rise[i] - fall[i];
    const double turns = second_difference - UnwrapError(second_difference, kWrapTolerance);
    if (std::abs(rise[i]) > std::abs(fall[i])) {
      rise[i] -= turns;
    } else {
      fall[i] += turns;
    }
  }
}

// The pairs of probes whose mixed second derivative is measured, such as a gain and a lag. Only
// unmeasured states and uncertain parameters are paired. The work grows with the number of pairs,
// so each is paired with at most kMostPartners of those before it.
std::vector<std::pair<Index, Index>> CrossTermPairs(const BeliefLayout& layout,
                                                    const std::vector<Probe>& probes,
                                                    const std::vector<double>& sensor_noise) {
  constexpr Index kMostPartners = 7;
  std::vector<Index> unmeasured;
  for (Index i = 0; i < std::ssize(probes); ++i) {
    const Index entry = probes[i].entry;
    const bool unmeasured_state = entry < layout.states && std::isinf(sensor_noise[entry]);
    const bool parameter = entry >= layout.first_parameter && entry < layout.size;
    if (unmeasured_state || parameter) unmeasured.push_back(i);
  }
  std::vector<std::pair<Index, Index>> pairs;
  for (Index i = 0; i < std::ssize(unmeasured); ++i) {
    for (Index j = std::max<Index>(i - kMostPartners, 0); j < i; ++j)
      pairs.emplace_back(unmeasured[i], unmeasured[j]);
  }
  return pairs;
}

std::span<const double> Part(const Eigen::Ref<const VectorXd>& values, Index first, Index count) {
  return {values.data() + first, static_cast<size_t>(count)};
}

}  // namespace

double UnwrapError(double error, double tolerance) {
  const double rest = std::remainder(error, 2 * std::numbers::pi);
  return std::abs(rest) < tolerance ? rest : error;
}

Transition::Transition(const Problem& problem, TimedState from, std::span<const double> action)
    : problem_(problem),
      scenario_(*problem.scenario),
      layout_(scenario_),
      from_(std::move(from)),
      action_(action.begin(), action.end()),
      evaluator_(problem.MakeEvaluator(scenario_.graph, from_)) {
  evaluator_.Set(scenario_.control, action_);
}

void Transition::MoveTo(const Eigen::Ref<const VectorXd>& point) {
  evaluator_.Set(scenario_.state, Part(point, 0, layout_.states));
  Index entry = layout_.states;
  for (const size_t hidden : scenario_.estimator.hidden_memory)
    evaluator_.Set(scenario_.memory[hidden], point[entry++]);
  for (const UncertainParameter& uncertain : scenario_.uncertain) {
    evaluator_.Set(uncertain.actual, point[entry]);
    evaluator_.Set(scenario_.parameters[uncertain.index], point[entry++]);
  }
}

std::vector<double> Transition::NextMemory(const Belief& at) {
  MoveTo(at.mean);
  const std::vector<double> next = scenario_.estimator.next_read_memory.Evaluate(evaluator_);
  std::vector<double> memory = from_.memory;
  for (size_t i = 0; i < next.size(); ++i) memory[scenario_.estimator.read_memory[i]] = next[i];
  return memory;
}

absl::StatusOr<MatrixXd> Transition::Step(const MatrixXd& points) {
  MatrixXd states = points.topRows(layout_.states);
  MatrixXd next(layout_.first_parameter, points.cols());
  std::vector<double> simulator_rows;
  for (Index i = 0; i < points.cols(); ++i) {
    if (!problem_.preparation.hurried) FEINT_RETURN_IF_ERROR(problem_.preparation.Pace());
    MoveTo(points.col(i));
    std::ranges::copy(scenario_.estimator.next_hidden_memory.Evaluate(evaluator_),
                      next.col(i).data() + layout_.states);
    std::vector<double> disturbances = scenario_.disturbance_means.Evaluate(evaluator_);
    for (Index k = 0; k < std::ssize(disturbances); ++k)
      disturbances[k] += points(layout_.size + k, i);
    if (scenario_.simulator == nullptr) {
      evaluator_.Set(scenario_.disturbances, disturbances);
      std::ranges::copy(scenario_.next_state.Evaluate(evaluator_), states.col(i).data());
      continue;
    }
    for (const std::span<const double> columns :
         {std::span(action_), std::span<const double>(disturbances),
          Part(points.col(i), layout_.first_parameter, layout_.parameters)}) {
      simulator_rows.insert(simulator_rows.end(), columns.begin(), columns.end());
    }
  }
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!states.allFinite() || !std::ranges::all_of(simulator_rows, finite)) {
    states.setConstant(kNaN);
  } else if (scenario_.simulator != nullptr) {
    scenario_.simulator->Step(from_.step, points.cols(), std::span(states.data(), states.size()),
                              simulator_rows);
  }
  next.topRows(layout_.states) = states;
  return next;
}

absl::StatusOr<LinearStep> Transition::Linearise(const Belief& about) {
  // A side that a bound cuts to under this share of its length is not used to judge the curvature.
  constexpr double kShortSide = 0.1;
  const EstimatorFormulas& formulas = scenario_.estimator;
  MoveTo(about.mean);
  const std::vector<double> process_noise = formulas.process_noise.Evaluate(evaluator_);
  const std::vector<double> spreads = formulas.disturbance_spreads.Evaluate(evaluator_);
  const std::vector<double> tails = formulas.disturbance_tails.Evaluate(evaluator_);

  VectorXd centre = VectorXd::Zero(layout_.size + std::ssize(spreads));
  centre.head(layout_.size) = about.mean;
  std::vector<Probe> probes;
  for (Index entry = 0; entry < centre.size(); ++entry) {
    const double stddev =
        entry < layout_.size ? about.Stddev(entry) : spreads[entry - layout_.size];
    Probe probe{entry, stddev, stddev, stddev};
    if (entry >= layout_.first_parameter && entry < layout_.size) {
      const UncertainParameter& law = scenario_.uncertain[entry - layout_.first_parameter];
      probe.up = std::clamp(law.max - centre[entry], 0.0, stddev);
      probe.down = std::clamp(centre[entry] - law.min, 0.0, stddev);
    }
    if (probe.up + probe.down != 0) probes.push_back(probe);
  }
  const auto pairs = CrossTermPairs(layout_, probes, formulas.sensor_noise.Evaluate(evaluator_));
  // The columns are the centre, then each probe up and down, and then each pair moved together.
  const Index first_pair = 2 * std::ssize(probes) + 1;
  MatrixXd points = centre.replicate(1, first_pair + std::ssize(pairs));
  for (Index k = 0; k < std::ssize(pairs); ++k) {
    for (const Index i : {pairs[k].first, pairs[k].second})
      points(probes[i].entry, first_pair + k) += probes[i].longer_side();
  }
  for (Index i = 0; i < std::ssize(probes); ++i) {
    points(probes[i].entry, 2 * i + 1) += probes[i].up;
    points(probes[i].entry, 2 * i + 2) -= probes[i].down;
  }
  FEINT_ASSIGN_OR_RETURN(const MatrixXd next, Step(points));

  const Index moving = layout_.first_parameter;
  LinearStep step{about.mean, MatrixXd::Identity(layout_.size, layout_.size),
                  MatrixXd::Zero(layout_.size, layout_.size), VectorXd::Zero(layout_.states)};
  step.value.head(moving) = next.col(0);
  auto noise = step.noise.topLeftCorner(moving, moving);
  for (Index i = 0; i < std::ssize(probes); ++i) {
    const auto [entry, stddev, up, down] = probes[i];
    VectorXd rise = next.col(2 * i + 1) - next.col(0);
    VectorXd fall = next.col(0) - next.col(2 * i + 2);
    Unwrap(rise, fall);
    const VectorXd slope = (rise + fall) / (up + down);
    if (entry < layout_.size) {
      step.jacobian.col(entry).head(moving) = slope;
    } else {
      const double tail = tails[entry - layout_.size];
      noise += stddev * stddev * slope * slope.transpose();
      step.tail_variances +=
          (tail * tail - stddev * stddev) * slope.head(layout_.states).cwiseAbs2();
    }
    if (std::min(up, down) < kShortSide * stddev) continue;
    // The term f″ z² / 2 of a normal z has the variance (f″ σ²)² / 2.
    const VectorXd curvature = (rise / up - fall / down) * (2 * stddev * stddev / (up + down));
    noise += curvature * curvature.transpose() / 2;
  }
  // The term f_ij z_i z_j has the variance (f_ij σ_i σ_j)².
  for (Index k = 0; k < std::ssize(pairs); ++k) {
    VectorXd mixed_difference = next.col(first_pair + k) + next.col(0);
    double scale = 1;
    for (const Index i : {pairs[k].first, pairs[k].second}) {
      mixed_difference -= next.col(2 * i + (probes[i].longer_side() > 0 ? 1 : 2));
      scale *= probes[i].stddev / probes[i].longer_side();
    }
    mixed_difference = scale * mixed_difference.unaryExpr(
                                   [](double value) { return UnwrapError(value, kWrapTolerance); });
    noise += mixed_difference * mixed_difference.transpose();
  }
  for (Index i = 0; i < layout_.states; ++i) step.noise(i, i) += std::pow(process_noise[i], 2);
  for (Index i = 0; i < layout_.parameters; ++i)
    step.noise(moving + i, moving + i) = std::pow(scenario_.uncertain[i].drift, 2);
  CountWork((probes.size() + pairs.size()) * moving * moving);
  return step;
}

}  // namespace feint
