#include "client/jobs/report/chart.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "client/jobs/output/text.h"

namespace feint::jobs {
namespace {

constexpr double kDigitWidth = 7.5;

// At most about `most` ticks, at multiples of 1, 2 or 5 times a power of ten.
std::vector<Tick> Ticks(const Axis& axis, double most) {
  if (!axis.ticks.empty()) {
    std::vector<Tick> given = axis.ticks;
    std::erase_if(given, [&](const Tick& tick) {
      return tick.value < axis.range.low || tick.value > axis.range.high;
    });
    return given;
  }
  const double least = std::max(axis.range.span() / most, axis.whole ? 1.0 : 0.0);
  const int exponent = std::floor(std::log10(least));
  double step = 0;
  for (const int multiple : {1, 2, 5, 10}) {
    step = multiple * std::pow(10.0, exponent);
    if (step >= least) break;
  }
  const double largest = std::max(std::abs(axis.range.low), std::abs(axis.range.high));
  const int last_place = std::floor(std::log10(step) + 1e-9);
  const int digits = std::max<int>(std::floor(std::log10(largest)) - last_place + 1, 1);
  const bool fixed = largest < 1e8 && last_place >= -4;

  std::vector<Tick> ticks;
  for (int64_t i = std::ceil(axis.range.low / step - 1e-9); i <= axis.range.high / step + 1e-9;
       ++i) {
    const std::string text = fixed ? absl::StrFormat("%.*f", std::max(-last_place, 0), i * step)
                                   : absl::StrFormat("%.*g", digits, i * step);
    ticks.push_back({i * step, text});
  }
  return ticks;
}

double WidestText(const std::vector<Tick>& ticks) {
  size_t widest = 0;
  for (const Tick& tick : ticks) widest = std::max(widest, tick.text.size());
  return widest * kDigitWidth;
}

std::vector<Tick> HorizontalTicks(const Axis& axis, double width) {
  return Ticks(axis, width / std::max(45.0, WidestText(Ticks(axis, width / 45)) + 15));
}

std::vector<Tick> VerticalTicks(const Axis& axis, double height) {
  return Ticks(axis, std::max(height / 32, 4.0));
}

std::string Text(Xy at, absl::string_view attributes, absl::string_view text) {
  return absl::StrFormat(R"(<text x="%.1f" y="%.1f" %s>%s</text>)", at.x, at.y, attributes,
                         Escape(text));
}

std::string WithMinusSign(const std::string& number) {
  return absl::StrReplaceAll(number, {{"-", "−"}});
}

}  // namespace

void AxisRange::Add(double value) {
  if (!(std::abs(value) < 1e300)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

AxisRange AxisRange::Padded(double fraction) const {
  if (empty()) return {0, 1};
  const double size = std::max(std::abs(low), std::abs(high));
  const bool point = span() <= std::max(size * 1e-12, 1e-300);
  const double pad = point ? std::max(1.0, size * 1e-6) : fraction * span();
  return {low - pad, high + pad};
}

std::string Pen::Attributes() const {
  return absl::StrFormat(
      R"(stroke="%s" stroke-width="%g" stroke-opacity="%.2g" fill="%s" fill-opacity="%.2g"%s)",
      color, width, opacity, fill, fill_opacity, dashed ? R"( stroke-dasharray="5 4")" : "");
}

Chart::Chart(std::string title, Axis x, Axis y, Xy size)
    : title_(std::move(title)), x_(std::move(x)), y_(std::move(y)), size_(size) {
  x_.range = x_.range.Padded(0);
  y_.range = y_.range.Padded(0);
}

Xy Chart::Pixel(Xy point) const {
  constexpr double kFar = 1e6;  // renderers drop shapes with larger coordinates
  return {std::clamp((point.x - x_.range.low) / x_.range.span() * size_.x, -kFar, kFar),
          std::clamp((y_.range.high - point.y) / y_.range.span() * size_.y, -kFar, kFar)};
}

std::string Chart::Trace(const Points& points) const {
  std::string trace;
  bool gap = true;
  Xy last;
  for (const Xy& point : points) {
    if (!std::isfinite(point.x) || !std::isfinite(point.y)) {
      gap = true;
      continue;
    }
    const Xy at = Pixel(point);
    if (!gap && &point != &points.back() && std::hypot(at.x - last.x, at.y - last.y) < 1) continue;
    absl::StrAppendFormat(&trace, "%s%.1f %.1f", gap ? "M" : " ", at.x, at.y);
    gap = false;
    last = at;
  }
  return trace;
}

void Chart::Line(const Points& points, const Pen& pen) {
  absl::StrAppendFormat(&content_, "<path %s d=\"%s\"/>\n", pen.Attributes(), Trace(points));
}

void Chart::Area(const std::vector<Points>& outlines, const Pen& pen) {
  std::string trace;
  for (const Points& outline : outlines) {
    if (const std::string part = Trace(outline); !part.empty()) trace += part + "Z";
  }
  absl::StrAppendFormat(&content_, "<path %s fill-rule=\"evenodd\" d=\"%s\"/>\n", pen.Attributes(),
                        trace);
}

void Chart::Dot(Xy point, const Pen& pen, double radius) {
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) return;
  const Xy at = Pixel(point);
  absl::StrAppendFormat(&content_, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%g\" %s/>\n", at.x, at.y,
                        radius, pen.Attributes());
}

void Chart::Label(Xy point, absl::string_view text) {
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) return;
  const Xy at = Pixel(point);
  const bool room = at.x + 6 + text.size() * kDigitWidth < size_.x;
  content_ += Text({at.x + (room ? 6 : -2), std::max(at.y - 8, 12.0)},
                   room ? R"(text-anchor="start")" : R"(text-anchor="end")", text);
}

void Chart::Add(absl::string_view element) { absl::StrAppend(&content_, element, "\n"); }

double Chart::LeftMargin() const { return WidestText(VerticalTicks(y_, size_.y)) + 32; }

std::string Chart::Svg(Xy corner) const {
  constexpr char kCentred[] = R"(text-anchor="middle")";
  std::string grid;
  std::string marks;
  std::string texts;
  for (const Tick& tick : HorizontalTicks(x_, size_.x)) {
    const double x = Pixel({tick.value, 0}).x;
    absl::StrAppendFormat(&grid, "M%.1f 0V%.0f", x, size_.y);
    absl::StrAppendFormat(&marks, "M%.1f %.0fv4", x, size_.y);
    texts +=
        Text({x, size_.y + 17}, kCentred, x_.ticks.empty() ? WithMinusSign(tick.text) : tick.text);
  }
  for (const Tick& tick : VerticalTicks(y_, size_.y)) {
    const double y = Pixel({0, tick.value}).y;
    absl::StrAppendFormat(&grid, "M0 %.1fH%.0f", y, size_.x);
    absl::StrAppendFormat(&marks, "M0 %.1fh-4", y);
    texts += Text({-7, y + 4}, R"(text-anchor="end")", WithMinusSign(tick.text));
  }
  texts += Text({0, -9}, R"(font-size="13" font-weight="bold")", title_);
  texts += Text({size_.x / 2, size_.y + 35}, kCentred, x_.label);
  texts += Text({-size_.y / 2, 14 - LeftMargin()},
                R"svg(text-anchor="middle" transform="rotate(-90)")svg", y_.label);
  // The inner svg element clips its content.
  return absl::StrFormat(R"svg(<g class="chart" transform="translate(%.1f %.1f)">
<path stroke="#ececec" d="%s"/>
<svg width="%.0f" height="%.0f">
%s</svg>
<path stroke="#555" fill="none" d="M0 0H%.0fV%.0fH0Z%s"/>
%s
</g>
)svg",
                         corner.x, corner.y, grid, size_.x, size_.y, content_, size_.x, size_.y,
                         marks, texts);
}

std::string Escape(absl::string_view text) {
  return absl::StrReplaceAll(
      OneLine(text, 20'000),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

}  // namespace feint::jobs
