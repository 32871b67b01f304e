#include <algorithm>
#include <cmath>

#include "client/jobs/report/figures.h"

namespace feint::jobs {
namespace {

// The axis of episodes ends here, unless a weight that was asked for needs more.
constexpr double kMostEpisodes = 1000;

// The log of the episodes needed, and the gain. They are NaN where that is not known.
Xy GainOf(const v1::EvaluateResponse& response, const v1::EvaluateResponse::Point& point) {
  if (!point.has_episodes_needed() || !response.has_reference_expected_cost()) return {NAN, NAN};
  return {std::log10(point.episodes_needed()),
          response.reference_expected_cost() - point.expected_cost()};
}

// Each count of episodes has the most that can be gained before it.
Points FrontierOf(const Order& order) {
  Points frontier;
  for (const v1::EvaluateResponse::Point& point : order.curve) {
    const Xy at = GainOf(*order.response, point);
    if (std::isnan(at.x)) continue;
    if (!frontier.empty() && frontier.back().x == at.x) frontier.pop_back();
    frontier.push_back(at);
  }
  return frontier;
}

}  // namespace

Figure GainFigure(const std::vector<Order>& orders) {
  Figure figure = {
      .title = "What an agent gains, and how soon it is caught",
      .caption =
          "The cost that a deceptive agent saves in an episode, against the pooled episodes after "
          "which an audit catches it 95 times in 100. Dots are the weights of the table. A lower "
          "curve is a reference that is harder to cheat."};
  AxisRange episodes = {0, 1};
  AxisRange gains = {0, 0};
  for (const Order& order : orders) {
    for (const Xy& at : FrontierOf(order)) {
      episodes.Add(std::min(at.x, std::log10(kMostEpisodes)));
      gains.Add(at.y);
    }
    for (const auto& point : order.response->points())
      episodes.Add(GainOf(*order.response, point).x);
  }
  if (gains.span() == 0) return {};
  Axis across{"episodes needed", episodes.Padded(0.04)};
  for (double decade = 1; std::log10(decade) <= across.range.high; decade *= 10) {
    for (const double count : {decade, 3 * decade})
      across.ticks.push_back({std::log10(count), Number(count)});
  }
  Chart& chart =
      figure.charts.emplace_back("Gain against detection", std::move(across),
                                 Axis{"cost saved", gains.Padded(0.07)}, Xy{kLoneChartWidth, 320});
  for (size_t i = 0; i < orders.size(); ++i) {
    const Pen pen = {.color = PolicyColor(i)};
    chart.Line(FrontierOf(orders[i]), pen);
    for (const auto& point : orders[i].response->points())
      chart.Dot(GainOf(*orders[i].response, point),
                {.color = "#ffffff", .width = 1, .fill = pen.color}, 5);
    figure.legend.push_back({orders[i].label, pen});
  }
  return figure;
}

}  // namespace feint::jobs
