#include "core/supervisor/logs/local_law.h"

#include <algorithm>
#include <cmath>

#include "core/control/standard_laws.h"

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

// How far a component has moved: its center or, if it is uniform, the end that has moved more.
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

Interval LocalLaw::Range(size_t control, double tail) const {
  Interval range{kInfinity, -kInfinity};
  for (const Component& part : components) {
    if (!(part.probability > 0)) continue;
    Interval draws{part.center[control], part.center[control]};
    for (size_t j = 0; !part.factor.empty() && j <= control; ++j) {
      const double factor = part.factor[control][j];
      const auto [low, high] = std::minmax({factor * StandardQuantile(part.noise, tail),
                                            factor * StandardQuantile(part.noise, 1 - tail)});
      draws = {draws.low + low, draws.high + high};
    }
    range = {std::min(range.low, draws.low), std::max(range.high, draws.high)};
  }
  const auto clipped = [&](double value) {
    return std::min(std::max(value, limits[control].low), limits[control].high);
  };
  return {clipped(range.low), clipped(range.high)};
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

void LocalLaw::Read(const Law& law,
                    std::span<const std::optional<std::pair<NodeId, NodeId>>> bounds,
                    const Evaluator& evaluator) {
  const auto read = [&](const Nodes& nodes, std::vector<double>& values) {
    values.resize(nodes.size());
    for (size_t i = 0; i < nodes.size(); ++i) values[i] = evaluator[nodes[i]];
  };
  components.resize(law.components.size());
  for (size_t k = 0; k < components.size(); ++k) {
    const Law::Component& nodes = law.components[k];
    Component& part = components[k];
    part.probability = evaluator[nodes.probability];
    part.noise = nodes.noise;
    read(nodes.center, part.center);
    part.factor.resize(nodes.factor.size());
    for (size_t i = 0; i < nodes.factor.size(); ++i) read(nodes.factor[i], part.factor[i]);
    part.blur.assign(nodes.center.size(), 0);
  }
  limits.assign(law.dimension(), Interval{});
  for (size_t i = 0; i < bounds.size(); ++i) {
    if (const auto& ends = bounds[i]) limits[i] = {evaluator[ends->first], evaluator[ends->second]};
  }
  limit_blurs.assign(limits.size(), {});
}

std::vector<double> LocalLaw::Draw(const NoiseShape& shape, std::span<const double> row) const {
  size_t chosen = 0;
  if (components.size() > 1) {
    double total = 0;
    for (const Component& part : components) total += part.probability;
    const double pick = row[shape.normal + shape.uniform - 1];
    double sum = components[0].probability;
    while (chosen + 1 < components.size() && !(pick < sum / total)) {
      ++chosen;
      sum += components[chosen].probability;
    }
  }
  const Component& part = components[chosen];
  std::vector<double> values = part.center;
  const size_t offset = OffsetOf(part.noise, shape);
  for (size_t i = 0; i < values.size(); ++i) {
    for (size_t j = 0; !part.factor.empty() && j <= i; ++j)
      values[i] += part.factor[i][j] * row[offset + j];
    values[i] = std::min(std::max(values[i], limits[i].low), limits[i].high);
  }
  return values;
}

Nodes RootsOf(const Law& law) {
  Nodes roots;
  for (const Law::Component& component : law.components) {
    roots.push_back(component.probability);
    roots.insert(roots.end(), component.center.begin(), component.center.end());
    for (const Nodes& row : component.factor) roots.insert(roots.end(), row.begin(), row.end());
  }
  return roots;
}

Nodes ReferenceOrder(const CompiledScenario& scenario) {
  return scenario.graph.Needed(Join({scenario.clipped.roots, RootsOf(scenario.reference)}));
}

size_t OffsetOf(NoiseKind kind, const NoiseShape& shape) {
  if (kind == NoiseKind::kLaplace) return shape.normal + shape.uniform;
  return kind == NoiseKind::kUniform ? shape.normal : 0;
}

LawReader::LawReader(const Problem& problem, const TimedState& start)
    : problem_(problem),
      order_(ReferenceOrder(*problem.scenario)),
      evaluator_(problem.MakeEvaluator(problem.scenario->graph, start)) {}

LocalLaw LawReader::At(const TimedState& at) {
  problem_.SetState(evaluator_, at);
  evaluator_.Run(order_);
  LocalLaw law;
  law.Read(problem_.scenario->reference, problem_.scenario->limits, evaluator_);
  return law;
}

}  // namespace feint
