#include "core/supervisor/local_law.h"

#include <algorithm>
#include <cmath>

namespace feint {
namespace {

// Solves center + factor × z = draw for z row by row, in intervals.
bool CanDraw(const LocalLaw::Component& component, const std::vector<Interval>& draws) {
  if (!(component.probability > 0)) return false;
  std::vector<Interval> noise;
  for (size_t i = 0; i < draws.size(); ++i) {
    Interval rest{draws[i].low - component.center[i], draws[i].high - component.center[i]};
    for (size_t j = 0; !component.factor.empty() && j < i; ++j) {
      const double factor = component.factor[i][j];
      if (factor == 0) continue;
      const auto [low, high] = std::minmax({factor * noise[j].low, factor * noise[j].high});
      rest = {rest.low - high, rest.high - low};
    }
    const double scale = component.Scale(i);
    const bool bounded = scale == 0 || component.noise == NoiseKind::kUniform;
    if (bounded && !(rest.low <= scale && rest.high >= 0)) return false;
    noise.push_back(scale == 0 ? Interval{} : Interval{rest.low / scale, rest.high / scale});
  }
  return true;
}

double FiniteGap(double a, double b) { return std::isfinite(a - b) ? std::abs(a - b) : 0; }

// Of its center or, if it is uniform, of either end.
double ShiftOf(const LocalLaw::Component& a, const LocalLaw::Component& b, size_t control) {
  const double of_center = FiniteGap(a.center[control], b.center[control]);
  if (a.noise != NoiseKind::kUniform) return of_center;
  return std::max(of_center, FiniteGap(a.center[control] + a.Scale(control),
                                       b.center[control] + b.Scale(control)));
}

}  // namespace

bool LocalLaw::IsValid() const {
  double sum = 0;
  double probability = 0;
  for (const Component& component : components) {
    probability += component.probability;
    if (component.probability == 0) continue;
    for (const double center : component.center) sum += center;
    for (const std::vector<double>& row : component.factor) {
      for (const double factor : row) sum += factor;
      if (row.back() < 0) return false;
    }
  }
  return std::isfinite(sum + probability) && probability > 0 &&
         std::ranges::all_of(limits, [](const Interval& range) { return range.low <= range.high; });
}

double LocalLaw::Spread(size_t control) const {
  const auto middle = [&](const Component& part) {
    return part.center[control] + (part.noise == NoiseKind::kUniform ? part.Scale(control) / 2 : 0);
  };
  double mean = 0;
  for (const Component& part : components)
    mean += part.probability > 0 ? part.probability * middle(part) : 0;
  double variance = 0;
  for (const Component& part : components) {
    if (!(part.probability > 0)) continue;
    variance += part.probability * std::pow(middle(part) - mean, 2);
    for (size_t j = 0; !part.factor.empty() && j <= control; ++j) {
      variance += part.probability * std::pow(part.factor[control][j], 2) /
                  (part.noise == NoiseKind::kUniform ? 12 : 1);
    }
  }
  return std::min(std::sqrt(variance), (limits[control].high - limits[control].low) / 2);
}

double LocalLaw::Shift(const LocalLaw& other, size_t control) const {
  double most = std::max(FiniteGap(limits[control].low, other.limits[control].low),
                         FiniteGap(limits[control].high, other.limits[control].high));
  for (size_t k = 0; k < components.size(); ++k)
    most = std::max(most, ShiftOf(components[k], other.components[k], control));
  return most;
}

void LocalLaw::AddBlur(const LocalLaw& other) {
  const auto add = [](double& blur, double shift) {
    blur = std::sqrt(blur * blur + shift * shift);
  };
  for (size_t i = 0; i < limits.size(); ++i) {
    add(limit_blurs[i].low, FiniteGap(limits[i].low, other.limits[i].low));
    add(limit_blurs[i].high, FiniteGap(limits[i].high, other.limits[i].high));
    for (size_t k = 0; k < components.size(); ++k)
      add(components[k].blur[i], ShiftOf(components[k], other.components[k], i));
  }
}

bool LocalLaw::CanProduce(std::span<const double> action, std::span<const double> slack) const {
  // What may have been drawn: past a limit, anything.
  std::vector<Interval> draws;
  for (size_t i = 0; i < action.size(); ++i) {
    const Interval near{action[i] - slack[i], action[i] + slack[i]};
    if (near.high < limits[i].low || near.low > limits[i].high) return false;
    draws.push_back({near.low <= limits[i].low ? -kInfinity : near.low,
                     near.high >= limits[i].high ? kInfinity : near.high});
  }
  return std::ranges::any_of(components,
                             [&](const Component& part) { return CanDraw(part, draws); });
}

LawReader::LawReader(const Problem& problem, const TimedState& start)
    : problem_(problem), evaluator_(problem.MakeEvaluator(problem.scenario->graph, start)) {
  const CompiledScenario& scenario = *problem.scenario;
  Nodes roots = scenario.clipped.roots;
  for (const Law::Component& component : scenario.reference.components) {
    roots.push_back(component.probability);
    roots.insert(roots.end(), component.center.begin(), component.center.end());
    for (const Nodes& row : component.factor) roots.insert(roots.end(), row.begin(), row.end());
  }
  order_ = scenario.graph.Needed(roots);
}

LocalLaw LawReader::At(const TimedState& at) {
  problem_.SetState(evaluator_, at);
  evaluator_.Run(order_);
  LocalLaw law;
  for (const Law::Component& component : problem_.scenario->reference.components) {
    law.components.push_back(
        {evaluator_[component.probability], component.noise, evaluator_.Get(component.center)});
    for (const Nodes& row : component.factor)
      law.components.back().factor.push_back(evaluator_.Get(row));
    law.components.back().blur.resize(component.center.size());
  }
  for (const auto& bounds : problem_.scenario->limits) {
    law.limits.push_back(bounds ? Interval{evaluator_[bounds->first], evaluator_[bounds->second]}
                                : Interval{});
  }
  law.limit_blurs.resize(law.limits.size());
  return law;
}

}  // namespace feint
