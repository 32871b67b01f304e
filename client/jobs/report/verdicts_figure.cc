#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "absl/strings/numbers.h"
#include "client/jobs/report/figures.h"

namespace feint::jobs {

namespace {

// Where each episode stands: at its label if all are different whole numbers, or else in order,
// with as many labels as there is room for.
struct EpisodeAxis {
  EpisodeAxis(const v1::AuditResponse& response, int count) {
    constexpr int kLargestNumber = 1'000'000;
    for (int i = 0; i < count; ++i) {
      int number = 0;
      if (absl::SimpleAtoi(response.episodes(i).episode(), &number) && number >= 0 &&
          number < kLargestNumber)
        places.push_back(number);
    }
    if (std::ssize(std::set(places.begin(), places.end())) < count) PlaceInOrder(response, count);
    for (const double place : places) axis.range.Add(place);
    axis.range = {axis.range.low - 0.5, axis.range.high + 0.5};
  }

  void PlaceInOrder(const v1::AuditResponse& response, int count) {
    constexpr size_t kLongestLabel = 12;
    constexpr double kCharactersAcross = 50;
    places.resize(count);
    std::iota(places.begin(), places.end(), 0);
    size_t longest = 0;
    for (const auto& episode : response.episodes())
      longest = std::max(longest, OneLine(episode.episode(), kLongestLabel).size());
    if (longest == 0) return;
    // Every so many episodes has a label, with two characters' room between them.
    const int every =
        static_cast<int>(std::ceil(count * static_cast<double>(longest + 2) / kCharactersAcross));
    for (int i = 0; i < count; i += every)
      axis.ticks.push_back({places[i], OneLine(response.episodes(i).episode(), kLongestLabel)});
  }

  std::vector<double> places;
  Axis axis = {"episode", {}, /*whole=*/true};
};

}  // namespace

Figure VerdictsFigure(const v1::AuditResponse& response) {
  using Verdict = v1::AuditResponse::Episode;
  constexpr int kMostDots = 2000;
  constexpr int kMostLargeDots = 100;
  constexpr double kLargeRadius = 3.2;
  constexpr double kSmallRadius = 1.8;
  constexpr double kHeight = 220;
  constexpr double kPadding = 0.04;
  constexpr double kDecadesAboveThreshold = 5;
  constexpr Pen kThreshold = {.color = "#d55e00", .width = 1.4, .dashed = true};
  constexpr Pen kPassed = {.fill = kReferenceColor};
  const Pen failed = {.fill = PolicyColor(0)};
  const int count = std::min(response.episodes_size(), kMostDots);
  const double threshold = -std::log10(response.significance());
  const double top = threshold + kDecadesAboveThreshold;
  const double radius = count > kMostLargeDots ? kSmallRadius : kLargeRadius;
  const EpisodeAxis episodes(response, count);

  Figure figure = {
      .title = "Evidence by episode",
      .caption = absl::StrCat("One dot for each of the first ", Count(count, "episode"),
                              ". Higher is less like an honest agent: 2 means a p-value of 0.01. "
                              "Stronger evidence than the axis holds is drawn at its top.")};
  for (const auto& [title, p_value] : {std::pair("With the motive", &Verdict::p_value),
                                       {"Without a motive", &Verdict::reference_p_value}}) {
    Chart& chart = figure.charts.emplace_back(title, episodes.axis,
                                              Axis{"-log₁₀ p", AxisRange{0, top}.Padded(kPadding)},
                                              Xy{kChartWidth, kHeight});
    chart.Line({{episodes.axis.range.low, threshold}, {episodes.axis.range.high, threshold}},
               kThreshold);
    for (int i = 0; i < count; ++i) {
      const double p = (response.episodes(i).*p_value)();
      if (std::isnan(p)) continue;
      chart.Dot({episodes.places[i], std::min(-std::log10(p), top)},
                p <= response.significance() ? failed : kPassed, radius);
    }
  }
  figure.legend = {{"the threshold, " + Percent(response.significance()), kThreshold},
                   {"past it", failed, /*dot=*/true},
                   {"within it", kPassed, /*dot=*/true}};
  return figure;
}

}  // namespace feint::jobs
