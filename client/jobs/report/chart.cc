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

// Lengths are in pixels, and y points down.
constexpr double kDigitWidth = 7.5;
constexpr double kLeastTickSpacingX = 45;
constexpr double kLeastTickSpacingY = 32;
constexpr double kTickTextGap = 15;     // between the texts of neighbouring ticks
constexpr double kYAxisLabelRoom = 32;  // left of the ticks' texts

// Where texts stand, from the edge or the tick that they belong to.
constexpr double kXTickTextDrop = 17;
constexpr Xy kYTickTextOffset = {-7, 4};
constexpr double kTitleRise = 9;
constexpr double kXAxisLabelDrop = 35;
constexpr double kYAxisLabelInset = 14;

// Even a low chart has room for this many ticks.
constexpr double kLeastVerticalTicks = 4;

// Keeps a rounding error from dropping a tick at the end of an axis, or from adding a decimal.
constexpr double kTickTolerance = 1e-9;

// Ticks are written with an exponent from this size on, or if they need more decimals than this.
constexpr double kLargestFixedTick = 1e8;
constexpr int kMostTickDecimals = 4;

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
  const int last_place = std::floor(std::log10(step) + kTickTolerance);
  const int digits = std::max<int>(std::floor(std::log10(largest)) - last_place + 1, 1);
  const bool fixed = largest < kLargestFixedTick && last_place >= -kMostTickDecimals;

  std::vector<Tick> ticks;
  for (int64_t i = std::ceil(axis.range.low / step - kTickTolerance);
       i <= axis.range.high / step + kTickTolerance; ++i) {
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
  // The densest ticks show how wide the texts are, which may call for fewer.
  const double text_width = WidestText(Ticks(axis, width / kLeastTickSpacingX));
  return Ticks(axis, width / std::max(kLeastTickSpacingX, text_width + kTickTextGap));
}

std::vector<Tick> VerticalTicks(const Axis& axis, double height) {
  return Ticks(axis, std::max(height / kLeastTickSpacingY, kLeastVerticalTicks));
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
  constexpr double kLargestDrawn = 1e300;  // so that a span stays finite
  if (!(std::abs(value) < kLargestDrawn)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

AxisRange AxisRange::Padded(double fraction) const {
  if (empty()) return {0, 1};
  const double size = std::max(std::abs(low), std::abs(high));
  // A range that is a single point, up to rounding, gets a pad that does not depend on its span.
  constexpr double kLeastRelativeSpan = 1e-12;
  constexpr double kLeastSpan = 1e-300;
  constexpr double kRelativePointPad = 1e-6;
  const bool point = span() <= std::max(size * kLeastRelativeSpan, kLeastSpan);
  const double pad = point ? std::max(1.0, size * kRelativePointPad) : fraction * span();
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

std::string Chart::PathData(const Points& points) const {
  std::string trace;
  bool gap = true;
  Xy last;
  for (const Xy& point : points) {
    if (!std::isfinite(point.x) || !std::isfinite(point.y)) {
      gap = true;
      continue;
    }
    const Xy at = Pixel(point);
    // A point within a pixel of the one before is left out, unless it ends the line.
    if (!gap && &point != &points.back() && std::hypot(at.x - last.x, at.y - last.y) < 1) continue;
    absl::StrAppendFormat(&trace, "%s%.1f %.1f", gap ? "M" : " ", at.x, at.y);
    gap = false;
    last = at;
  }
  return trace;
}

void Chart::Line(const Points& points, const Pen& pen) {
  absl::StrAppendFormat(&content_, "<path %s d=\"%s\"/>\n", pen.Attributes(), PathData(points));
}

void Chart::Area(const std::vector<Points>& outlines, const Pen& pen) {
  std::string trace;
  for (const Points& outline : outlines) {
    if (const std::string part = PathData(outline); !part.empty()) trace += part + "Z";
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
  constexpr double kRightOffset = 6;
  constexpr double kLeftOffset = 2;  // for a text that has no room on the right
  constexpr double kRise = 8;
  constexpr double kTopBaseline = 12;  // keeps the text inside the chart
  const bool room = at.x + kRightOffset + text.size() * kDigitWidth < size_.x;
  content_ +=
      Text({at.x + (room ? kRightOffset : -kLeftOffset), std::max(at.y - kRise, kTopBaseline)},
           room ? R"(text-anchor="start")" : R"(text-anchor="end")", text);
}

void Chart::Add(absl::string_view element) { absl::StrAppend(&content_, element, "\n"); }

double Chart::LeftMargin() const {
  return WidestText(VerticalTicks(y_, size_.y)) + kYAxisLabelRoom;
}

std::string Chart::Svg(Xy corner) const {
  constexpr char kCentred[] = R"(text-anchor="middle")";
  std::string grid;
  std::string marks;
  std::string texts;
  for (const Tick& tick : HorizontalTicks(x_, size_.x)) {
    const double x = Pixel({tick.value, 0}).x;
    absl::StrAppendFormat(&grid, "M%.1f 0V%.0f", x, size_.y);
    absl::StrAppendFormat(&marks, "M%.1f %.0fv4", x, size_.y);
    texts += Text({x, size_.y + kXTickTextDrop}, kCentred,
                  x_.ticks.empty() ? WithMinusSign(tick.text) : tick.text);
  }
  for (const Tick& tick : VerticalTicks(y_, size_.y)) {
    const double y = Pixel({0, tick.value}).y;
    absl::StrAppendFormat(&grid, "M0 %.1fH%.0f", y, size_.x);
    absl::StrAppendFormat(&marks, "M0 %.1fh-4", y);
    texts += Text({kYTickTextOffset.x, y + kYTickTextOffset.y}, R"(text-anchor="end")",
                  WithMinusSign(tick.text));
  }
  texts += Text({0, -kTitleRise}, R"(font-size="13" font-weight="bold")", title_);
  texts += Text({size_.x / 2, size_.y + kXAxisLabelDrop}, kCentred, x_.label);
  texts += Text({-size_.y / 2, kYAxisLabelInset - LeftMargin()},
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
  constexpr size_t kLongestText = 20'000;
  return absl::StrReplaceAll(
      OneLine(text, kLongestText),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

}  // namespace feint::jobs
