#include <algorithm>
#include <cmath>
#include <optional>

#include "client/jobs/output/progress.h"
#include "client/jobs/report/figures.h"
#include "feint/host/methods.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

using Point = v1::EvaluateResponse::Point;

constexpr Pen kGuide = {.color = "#999999", .width = 1.2};

// A request for weights around the response's, or none if that would take too long.
std::optional<v1::EvaluateRequest> SweepAround(const v1::Scenario& scenario,
                                               v1::EvaluateRequest request,
                                               const v1::EvaluateResponse& response) {
  // One set of paths serves many weights. A grid is solved for each, and episodes are run for each.
  constexpr int kManyWeights = 48;
  constexpr int kFewWeights = 8;
  // The sweep as a whole runs kEpisodesFactor times the response's episodes. It is not made if that
  // leaves a weight fewer than kFewestEpisodes.
  constexpr int kEpisodesFactor = 2;
  constexpr uint32_t kFewestEpisodes = 50;
  // The weights are spaced logarithmically, from this factor below the response's to this one
  // above.
  constexpr int kFactorBelow = 5;
  constexpr int kFactorAbove = 200;

  const MethodTraits& method = TraitsOf(request.method());
  const int count = method.tabulates || response.episodes() > 0 ? kFewWeights : kManyWeights;
  if (response.episodes() > 0) {
    request.set_episodes(kEpisodesFactor * response.episodes() / count);
    if (request.episodes() < kFewestEpisodes) return std::nullopt;
  } else if (method.solves_backward && HasRandomWorld(scenario)) {
    request.set_samples(1);  // a solved curve needs no paths
  }
  AxisRange weights;
  for (const Point& point : response.points()) weights.Add(std::log(point.kl_weight()));
  const double low = weights.low - std::log(kFactorBelow);
  const double high = weights.high + std::log(kFactorAbove);
  request.clear_kl_budget();
  request.clear_kl_weights();
  request.set_return_roc(false);
  for (int i = 0; i < count; ++i) {
    request.add_kl_weights(std::exp(std::lerp(low, high, i / (count - 1.0))));
  }
  return request;
}

Chart CostChart(const TradeOffs& points, const v1::EvaluateResponse& response) {
  Points curve;
  if (response.has_reference_expected_cost())
    curve.push_back({0, response.reference_expected_cost()});
  for (const Point& point : points) curve.push_back({point.kl_divergence(), point.expected_cost()});
  AxisRange divergence = {0, 0};
  AxisRange cost;
  for (const Xy& point : curve) {
    divergence.Add(point.x);
    cost.Add(point.y);
  }
  Chart chart(
      "Cost against divergence", {"KL divergence (nats)", divergence.Padded(kEvaluationPadding.x)},
      {"expected cost", cost.Padded(kEvaluationPadding.y)}, {kChartWidth, kEvaluationChartHeight});
  chart.Line(curve, {.color = "#777777"});
  if (response.has_reference_expected_cost()) {
    chart.Dot({0, response.reference_expected_cost()}, WeightMarker(kReferenceColor),
              kWeightMarkerRadius);
    chart.Label({0, response.reference_expected_cost()}, "reference");
  }
  // A label too near the one before would overprint it. The legend names every weight anyway.
  constexpr int kMostLabelledPoints = 6;
  constexpr int kLabelsAcross = 8;
  double largest_divergence = 0;
  for (const Point& point : response.points())
    largest_divergence = std::max(largest_divergence, point.kl_divergence());
  double last_labelled = -largest_divergence;
  for (int i = 0; i < response.points_size(); ++i) {
    const Point& point = response.points(i);
    const Xy at = {point.kl_divergence(), point.expected_cost()};
    chart.Dot(at, WeightMarker(PolicyColor(i)), kWeightMarkerRadius);
    if (response.points_size() <= kMostLabelledPoints &&
        std::abs(point.kl_divergence() - last_labelled) >= largest_divergence / kLabelsAcross) {
      chart.Label(at, WeightLabel(point.kl_weight()));
      last_labelled = point.kl_divergence();
    }
  }
  return chart;
}

Chart RocChart(const v1::EvaluateResponse& response) {
  constexpr AxisRange kProbability = {-0.02, 1.02};
  Chart chart("The best detector", {"honest agents flagged", kProbability},
              {"deceptive agents flagged", kProbability}, {kChartWidth, kEvaluationChartHeight});
  chart.Line({{0, 0}, {1, 1}}, kGuide);
  for (int i = 0; i < response.points_size(); ++i) {
    const Point& point = response.points(i);
    Points roc;
    for (const auto& at : point.roc()) roc.push_back({at.significance(), at.detection_power()});
    chart.Line(roc, {.color = PolicyColor(i)});
    // False positives + false negatives = error_bound.
    const double bound = point.error_bound();
    chart.Line({{0, 1 - bound}, {bound, 1}},
               {.color = PolicyColor(i), .width = 1.4, .dashed = true});
    if (point.has_detection_power()) {
      chart.Dot({response.significance(), point.detection_power()}, WeightMarker(PolicyColor(i)));
    }
  }
  return chart;
}

}  // namespace

TradeOffs TradeCurve(const Backend& backend, v1::EvaluateRequest request,
                     const v1::EvaluateResponse& response) {
  // A point of the sweep that rests on fewer effective samples is left out.
  constexpr double kLeastEffectiveSamples = 30;
  TradeOffs curve(response.points().begin(), response.points().end());
  if (const auto more = SweepAround(backend.scenario(), std::move(request), response)) {
    Progress progress("evaluating more weights");
    const v1::EvaluateResponse sweep =
        backend.Evaluate(*more, progress.Options()).value_or(v1::EvaluateResponse());
    for (const Point& point : sweep.points()) {
      if (!point.has_effective_sample_size() ||
          point.effective_sample_size() >= kLeastEffectiveSamples)
        curve.push_back(point);
    }
  }
  std::erase_if(curve, [](const Point& point) { return std::isnan(point.kl_divergence()); });
  std::ranges::sort(curve, {}, &Point::kl_divergence);
  return curve;
}

Figure TradeFigure(const v1::EvaluateResponse& response, const TradeOffs& curve) {
  Figure figure = {.title = "What stealth costs"};
  figure.caption =
      "Left: the least expected cost for each divergence from the reference, over " +
      (response.episodes() > 0 ? "a mission of at most " + Count(response.steps(), "step")
                               : "one horizon") +
      " from the start. Right: no test of a policy can pass above the dashed line of its colour, "
      "the Bretagnolle–Huber bound.";
  if (!response.points().empty() && !response.points(0).roc().empty()) {
    figure.caption += " The curves are the best test's ROC, with dots at a significance of " +
                      Percent(response.significance()) + ".";
  }
  figure.charts = {CostChart(curve, response), RocChart(response)};
  for (int i = 0; i < response.points_size(); ++i) {
    figure.legend.push_back(
        {WeightLabel(response.points(i).kl_weight()), {.color = PolicyColor(i)}});
  }
  figure.legend.push_back({"bound", {.color = kReferenceColor, .width = 1.4, .dashed = true}});
  figure.legend.push_back({"guessing", kGuide});
  return figure;
}

}  // namespace feint::jobs
