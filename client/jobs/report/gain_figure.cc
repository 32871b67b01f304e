#include <algorithm>
#include <cmath>

#include "client/jobs/report/figures.h"

namespace feint::jobs {
namespace {

// The axis of episodes ends here, unless a weight that was asked for needs more.
constexpr double kMostEpisodes = 1000;

// x is log10 of the episodes needed to detect the agent, and y is the expected cost that it saves
// against the reference. Both are NaN if either is not known.
Xy GainOf(const v1::EvaluateResponse& response, const v1::EvaluateResponse::Point& point) {
  if (!point.has_episodes_needed() || !response.has_reference_expected_cost()) return {NAN, NAN};
  return {std::log10(point.episodes_needed()),
          response.reference_expected_cost() - point.expected_cost()};
}

// The gain against the episodes needed. Of the points that need equally many episodes it keeps the
// last, which diverges most and so gains most.
Points FrontierOf(const ComparedReference& reference) {
  Points frontier;
  for (const v1::EvaluateResponse::Point& point : reference.curve) {
    const Xy at = GainOf(*reference.response, point);
    if (std::isnan(at.x)) continue;
    if (!frontier.empty() && frontier.back().x == at.x) frontier.pop_back();
    frontier.push_back(at);
  }
  return frontier;
}

}  // namespace

Figure GainFigure(const std::vector<ComparedReference>& references) {
  Figure figure = {
      .title = "What an agent gains, and how soon it is caught",
      .caption =
          "The cost that a deceptive agent saves in an episode, against the pooled episodes after "
          "which an audit catches it 95 times in 100. Dots are the weights of the table. A lower "
          "curve is a reference that is harder to cheat."};
  AxisRange episodes = {0, 1};
  AxisRange gains = {0, 0};
  for (const ComparedReference& reference : references) {
    for (const Xy& at : FrontierOf(reference)) {
      episodes.Add(std::min(at.x, std::log10(kMostEpisodes)));
      gains.Add(at.y);
    }
    for (const auto& point : reference.response->points())
      episodes.Add(GainOf(*reference.response, point).x);
  }
  if (gains.span() == 0) return {};
  Axis episode_axis{"episodes needed", episodes.Padded(kEvaluationPadding.x)};
  for (double decade = 1; std::log10(decade) <= episode_axis.range.high; decade *= 10) {
    for (const double count : {decade, 3 * decade})
      episode_axis.ticks.push_back({std::log10(count), Number(count)});
  }
  Chart& chart = figure.charts.emplace_back("Gain against detection", std::move(episode_axis),
                                            Axis{"cost saved", gains.Padded(kEvaluationPadding.y)},
                                            Xy{kLoneChartWidth, kEvaluationChartHeight});
  for (size_t i = 0; i < references.size(); ++i) {
    const Pen pen = {.color = PolicyColor(i)};
    chart.Line(FrontierOf(references[i]), pen);
    for (const auto& point : references[i].response->points())
      chart.Dot(GainOf(*references[i].response, point), WeightMarker(pen.color),
                kWeightMarkerRadius);
    figure.legend.push_back({references[i].label, pen});
  }
  return figure;
}

}  // namespace feint::jobs
