// The figures whose horizontal axis is the step.
#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "client/jobs/report/figures.h"
#include "client/jobs/statistics.h"
#include "feint/host/scenario_message.h"

namespace feint::jobs {
namespace {

using Increments = std::vector<std::vector<double>>;

constexpr int kMostCharts = 24;
constexpr size_t kMostLines = 30;

// Sizes are in pixels.
constexpr Xy kTimeChartSize = {kChartWidth, 180};
constexpr double kLlrChartHeight = 280;

// The share of the values' span that is added above and below them.
constexpr double kValuePadding = 0.05;

struct Curve {
  Points points;
  Pen pen;
  bool closed = false;
};

Chart OverTime(std::string title, Axis steps, Axis values, const std::vector<Curve>& curves,
               Xy size) {
  steps.whole = true;
  for (const Curve& curve : curves) {
    for (const Xy& point : curve.points) {
      steps.range.Add(point.x);
      values.range.Add(point.y);
    }
  }
  values.range = values.range.Padded(kValuePadding);
  Chart chart(std::move(title), steps, values, size);
  for (const Curve& curve : curves) {
    if (curve.closed) {
      chart.Area({curve.points}, curve.pen);
    } else {
      chart.Line(curve.points, curve.pen);
    }
  }
  return chart;
}

// Lines are lighter when there are many, and the reference's are lighter still.
Pen EpisodePen(const EpisodeGroup& group) {
  constexpr size_t kFewEpisodes = 3;
  constexpr double kCrowdedOpacity = 0.6;
  constexpr double kReferenceOpacity = 0.4;
  const bool many = group.paths.size() > kFewEpisodes;
  double opacity = many ? kCrowdedOpacity : 1;
  if (group.color == kReferenceColor) opacity *= kReferenceOpacity;
  return {.color = group.color, .width = many ? 1 : 1.5, .opacity = opacity};
}

// The mean of the episodes' running sums, and a band of one standard deviation. An episode that has
// ended keeps its sum, and one whose sum is not finite is left out.
void AddRunningSum(const Increments& episodes, const char* color, std::vector<Curve>& curves) {
  size_t steps = 0;
  for (const auto& episode : episodes) steps = std::max(steps, episode.size());
  std::vector<Moments> sums(steps + 1);
  bool any = false;
  for (const auto& episode : episodes) {
    if (!std::all_of(episode.begin(), episode.end(), [](double x) { return std::isfinite(x); })) {
      continue;
    }
    double sum = 0;
    for (size_t step = 0; step <= steps; ++step) {
      sums[step].Add(sum);
      if (step < episode.size()) sum += episode[step];
    }
    any = true;
  }
  if (!any) return;

  Curve mean = {.pen = {.color = color}};
  // The band's outline runs forward along its upper edge, and back along its lower one.
  Curve band = {Points(2 * sums.size()), {.fill = color, .fill_opacity = 0.16}, true};
  for (size_t step = 0; step <= steps; ++step) {
    const double x = step;
    mean.points.push_back({x, sums[step].mean()});
    band.points[step] = {x, sums[step].mean() + sums[step].stddev()};
    band.points.rbegin()[step] = {x, sums[step].mean() - sums[step].stddev()};
  }
  curves.insert(curves.begin(), band);
  curves.push_back(mean);
}

}  // namespace

Figure StatesFigure(const v1::Scenario& scenario, const std::vector<EpisodeGroup>& groups) {
  Figure figure = {.title = "States and controls over time", .caption = "One line per episode."};
  for (const EpisodeGroup& group : groups) {
    figure.legend.push_back({absl::StrCat(group.label, ": ", group.note), {.color = group.color}});
    if (group.paths.size() > kMostLines) {
      figure.caption = absl::StrCat("The first ", kMostLines, " episodes of each kind.");
    }
  }
  const Names state_names = StateNames(scenario);
  const Names control_names = ControlNames(scenario);
  const auto states = static_cast<int>(state_names.size());
  const int entries = states + static_cast<int>(control_names.size());
  if (entries > kMostCharts)
    absl::StrAppend(&figure.caption, " Only ", kMostCharts, " charts are shown.");

  for (int entry = 0; entry < std::min(entries, kMostCharts); ++entry) {
    const bool is_state = entry < states;
    const int index = is_state ? entry : entry - states;
    std::vector<Curve> curves;
    for (const EpisodeGroup& group : groups) {
      const size_t lines = std::min(group.paths.size(), kMostLines);
      const Pen pen = EpisodePen(group);
      for (size_t i = 0; i < lines; ++i) {
        Points& points = curves.emplace_back(Curve{.pen = pen}).points;
        double step = group.paths[i].step();
        for (const v1::Vector& row :
             is_state ? group.paths[i].states() : group.paths[i].actions()) {
          points.push_back({step++, row.values(index)});
        }
      }
    }
    const std::string& name = is_state ? state_names[index] : control_names[index];
    figure.charts.push_back(
        OverTime(is_state ? name : name + " (control)", {"step"}, {name}, curves, kTimeChartSize));
  }
  return figure;
}

Figure TermsFigure(const std::vector<EpisodeGroup>& groups) {
  Figure figure = {.title = "Cost terms over time",
                   .caption = absl::StrCat("What each named term cost at each step, in up to ",
                                           kMostLines, " episodes.")};
  std::map<std::string, std::vector<Curve>> terms;
  for (const EpisodeGroup& group : groups) {
    // Beside a controller the reference is left out, because its larger costs would set the scale.
    if (groups.size() > 1 && group.color == kReferenceColor) continue;
    figure.legend.push_back({group.label, {.color = group.color}});
    for (size_t i = 0; i < std::min(group.events.size(), kMostLines); ++i) {
      for (const auto& [name, costs] : group.events[i].stage_terms) {
        Points& points = terms[name].emplace_back(Curve{.pen = EpisodePen(group)}).points;
        double step = group.paths[i].step();
        for (const double cost : costs) points.push_back({step++, cost});
      }
    }
  }
  for (const auto& [name, curves] : terms) {
    figure.charts.push_back(OverTime(name, {"step"}, {"cost"}, curves, kTimeChartSize));
  }
  return figure;
}

Figure EstimatesFigure(const std::vector<EpisodeGroup>& groups) {
  constexpr size_t kMostEpisodesDrawn = 3;
  Figure figure = {.title = "Estimates over time",
                   .caption =
                       "What the estimator believed of each parameter, with a band of two "
                       "standard deviations. The true value is dashed."};
  const auto drawn = std::ranges::find_if(groups, [](const EpisodeGroup& group) {
    return !group.events.empty() && !group.events[0].estimates.empty();
  });
  if (drawn == groups.end()) return figure;
  std::map<std::string, std::vector<Curve>> parameters;
  for (size_t i = 0; i < std::min(drawn->events.size(), kMostEpisodesDrawn); ++i) {
    const char* color = PolicyColor(i);
    figure.legend.push_back({"episode " + drawn->paths[i].episode(), {.color = color}});
    for (const auto& [name, estimates] : drawn->events[i].estimates) {
      Curve mean = {.pen = {.color = color}};
      Curve truth = {.pen = {.color = color, .width = 1, .dashed = true}};
      Curve band = {Points(2 * estimates.size()), {.fill = color, .fill_opacity = 0.14}, true};
      for (size_t k = 0; k < estimates.size(); ++k) {
        const auto step = static_cast<double>(drawn->paths[i].step() + k);
        mean.points.push_back({step, estimates[k].mean});
        truth.points.push_back({step, estimates[k].truth});
        band.points[k] = {step, estimates[k].mean + 2 * estimates[k].stddev};
        band.points.rbegin()[k] = {step, estimates[k].mean - 2 * estimates[k].stddev};
      }
      parameters[name].insert(parameters[name].end(), {band, truth, mean});
    }
  }
  for (const auto& [name, curves] : parameters)
    figure.charts.push_back(OverTime(name, {"step"}, {name}, curves, kTimeChartSize));
  return figure;
}

Figure FitFigure(const v1::Scenario& scenario, const Fit& fit) {
  Figure figure = {
      .title = "The log beside the model",
      .caption = absl::StrCat("The longest episode. The model takes the logged actions, and is put "
                              "back on the log every ",
                              Count(scenario.horizon(), "step"), "."),
      .legend = {{"logged", {.color = kReferenceColor, .width = 1}},
                 {"as given", {.color = PolicyColor(3), .width = 1.2, .dashed = true}},
                 {"as fitted", {.color = PolicyColor(0), .width = 1.5}}}};
  const std::array paths = {&fit.logged, &fit.before, &fit.after};
  for (int state = 0; state < std::min<int>(fit.states.size(), kMostCharts); ++state) {
    std::vector<Curve> curves;
    for (size_t i = 0; i < paths.size(); ++i) {
      Points& points = curves.emplace_back(Curve{.pen = figure.legend[i].pen}).points;
      double step = paths[i]->step();
      for (const v1::Vector& row : paths[i]->states())
        points.push_back({step++, row.values().empty() ? NAN : row.values(state)});
    }
    const std::string& name = fit.states[state].name;
    figure.charts.push_back(OverTime(name, {"step"}, {name}, curves, kTimeChartSize));
  }
  return figure;
}

Figure LlrFigure(const std::vector<EpisodeGroup>& groups) {
  Figure figure = {.title = "Evidence over time",
                   .caption =
                       "The log-likelihood ratio of the optimal policy to the reference: the "
                       "mean and one standard deviation over the episodes drawn above. Under "
                       "the optimal policy its mean is the KL divergence."};
  std::vector<Curve> ratios;
  std::vector<Curve> weights;
  for (const EpisodeGroup& group : groups) {
    const size_t before = ratios.size() + weights.size();
    AddRunningSum(group.step_llrs, group.color, ratios);
    AddRunningSum(group.log_path_weights, group.color, weights);
    if (ratios.size() + weights.size() > before) {
      figure.legend.push_back({group.label, {.color = group.color}});
    }
  }
  const Xy size = {weights.empty() ? kLoneChartWidth : kChartWidth, kLlrChartHeight};
  if (!ratios.empty()) {
    figure.charts.push_back(
        OverTime("Log-likelihood ratio", {"steps taken"}, {"nats"}, ratios, size));
  }
  if (!weights.empty()) {
    figure.charts.push_back(
        OverTime("Sum of log path weights", {"steps taken"}, {"path_weight_sum"}, weights, size));
    figure.caption +=
        " The sum of log path weights is the quantity that Patil et al. plot. It counts "
        "the whole remaining path again at every step, so it is not a divergence.";
  }
  return figure;
}

}  // namespace feint::jobs
