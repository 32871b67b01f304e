#include <algorithm>
#include <cmath>

#include "client/jobs/report/figures.h"

namespace feint::jobs {

Figure VerdictsFigure(const v1::AuditResponse& response) {
  using Verdict = v1::AuditResponse::Episode;
  constexpr int kMostDots = 2000;
  constexpr Pen kThreshold = {.color = "#d55e00", .width = 1.4, .dashed = true};
  constexpr Pen kPassed = {.fill = kReferenceColor};
  const Pen failed = {.fill = PolicyColor(0)};
  const int count = std::min(response.episodes_size(), kMostDots);
  const double threshold = -std::log10(response.significance());
  const double top = threshold + 5;

  Figure figure = {
      .title = "Evidence by episode",
      .caption = absl::StrCat("One dot for each of the first ", Count(count, "episode"),
                              ". Higher is less like an honest agent: 2 means a p-value of 0.01. "
                              "Stronger evidence than the axis holds is drawn at its top.")};
  for (const auto& [title, p_value] : {std::pair("With the motive", &Verdict::p_value),
                                       {"Without a motive", &Verdict::reference_p_value}}) {
    Chart& chart = figure.charts.emplace_back(
        title, Axis{"episode, in order", {0.5, count + 0.5}, true},
        Axis{"-log₁₀ p", AxisRange{0, top}.Padded(0.04)}, Xy{kChartWidth, 220});
    chart.Line({{0.5, threshold}, {count + 0.5, threshold}}, kThreshold);
    for (int i = 0; i < count; ++i) {
      const double p = (response.episodes(i).*p_value)();
      if (std::isnan(p)) continue;
      chart.Dot({i + 1.0, std::min(-std::log10(p), top)},
                p <= response.significance() ? failed : kPassed, count > 100 ? 1.8 : 3.2);
    }
  }
  figure.legend = {{"the threshold, " + Percent(response.significance()), kThreshold},
                   {"past it", failed, /*dot=*/true},
                   {"within it", kPassed, /*dot=*/true}};
  return figure;
}

}  // namespace feint::jobs
