#include "client/jobs/report/page.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/jobs/output/files.h"
#include "feint/version.h"

namespace feint::jobs {
namespace {

constexpr char kHead[] = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 960px;
       margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { margin-bottom: 0 }
h2 { font-size: 1.2em; margin: 1.8em 0 0.4em }
figure { margin: 0; break-inside: avoid }
figure > svg { max-width: 100%; height: auto }
figcaption, .settings { color: #555; font-size: 0.9em }
table { border-collapse: collapse; display: block; overflow-x: auto }
th, td { padding: 0.25em 1.6em 0.25em 0; text-align: left; font-variant-numeric: tabular-nums }
th { border-bottom: 1px solid #555 }
.lead { font-size: 1.15em }
.marked { background: #fdeee0; font-weight: 600 }
summary { margin: 1em 0; cursor: pointer }
.warning { border-left: 4px solid #e69f00; padding-left: 0.7em }
</style>
)";

// Lays the keys out in rows from `corner`, and moves `corner` below them.
std::string Legend(const std::vector<LegendKey>& keys, double right, Xy& corner) {
  // In pixels. A key is a symbol, its label, and a gap before the next key.
  constexpr double kKeyWidthWithoutLabel = 44;
  constexpr double kCharacterWidth = 6.6;
  constexpr double kTrailingGap = 14;
  constexpr double kRowHeight = 20;
  constexpr double kBottomMargin = 14;
  constexpr Xy kLabelOffset = {27, 4};
  // The symbols, as SVG path data.
  constexpr const char* kStroke = "h22";
  constexpr const char* kPatch = "m2-6h18v12h-18z";
  constexpr const char* kDot = "m7 0a4 4 0 0 0 8 0a4 4 0 0 0-8 0";

  std::string svg;
  Xy at = corner;
  for (const LegendKey& key : keys) {
    const double width = kKeyWidthWithoutLabel + kCharacterWidth * key.label.size();
    if (at.x > corner.x && at.x + width - kTrailingGap > right) at = {corner.x, at.y + kRowHeight};
    const char* shape = absl::string_view(key.pen.fill) == "none" ? kStroke : kPatch;
    if (key.dot) shape = kDot;
    absl::StrAppendFormat(&svg,
                          "<path %s d=\"M%.1f %.1f%s\"/><text x=\"%.1f\" y=\"%.1f\">%s</text>\n",
                          key.pen.Attributes(), at.x, at.y, shape, at.x + kLabelOffset.x,
                          at.y + kLabelOffset.y, Escape(key.label));
    at.x += width;
  }
  corner.y = at.y + (keys.empty() ? 0 : kBottomMargin);
  return svg;
}

std::string Svg(const Figure& figure) {
  // The margins round each chart's area, and above the legend, in pixels.
  constexpr double kAbove = 28;
  constexpr double kBelow = 46;
  constexpr double kRight = 20;
  constexpr double kAboveLegend = 12;
  double left = 0;
  for (const Chart& chart : figure.charts) left = std::max(left, chart.LeftMargin());
  const Xy area = figure.charts[0].size();
  const Xy cell = {left + area.x + kRight, kAbove + area.y + kBelow};
  const size_t count = figure.charts.size();
  const size_t columns = std::min<size_t>(count, 2);
  const size_t rows = (count + 1) / 2;

  std::string body;
  for (size_t i = 0; i < count; ++i) {
    const size_t row = i / 2;
    body += figure.charts[i].Svg({(i % 2) * cell.x + left, row * cell.y + kAbove});
  }
  const double width = columns * cell.x;
  Xy corner = {left, rows * cell.y + kAboveLegend};
  body += Legend(figure.legend, width, corner);
  return absl::StrFormat(
      R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="%1$s" width="%2$.0f" )"
      R"(height="%3$.0f" viewBox="0 0 %2$.0f %3$.0f" font-family="Helvetica, Arial, sans-serif" )"
      R"(font-size="12" fill="#222" stroke-linejoin="round">)"
      "\n<defs>%4$s</defs><rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n%5$s</svg>\n",
      Escape(figure.title), width, corner.y, figure.definitions, body);
}

std::string Element(const char* tag, absl::string_view text, const char* attributes = "") {
  return absl::StrCat("<", tag, attributes, ">", Escape(text), "</", tag, ">\n");
}

std::string TableHtml(const Page& page) {
  constexpr size_t kMostOpenRows = 26;
  std::string html = "<table>\n";
  for (size_t i = 0; i < page.table.size(); ++i) {
    html += page.marked_rows.contains(i) ? R"(<tr class="marked">)" : "<tr>";
    for (const auto& cell : page.table[i]) html += Element(i == 0 ? "th" : "td", cell);
    html += "</tr>\n";
  }
  html += "</table>\n";
  if (page.table.size() <= kMostOpenRows) return html;
  return absl::StrCat("<details>",
                      Element("summary", "The table: " + Count(page.table.size() - 1, "row")), html,
                      "</details>\n");
}

}  // namespace

Page::Page(const char* kind, const v1::Scenario& scenario, const v1::ComputeActionRequest& request)
    : title(absl::StrCat(kind, " of ", scenario.id())), description(scenario.description()) {
  settings = absl::StrCat("Feint ", Version(), " · revision ", request.revision(), " · ",
                          ShortName(*v1::Method_descriptor(), request.method()), " · ",
                          request.samples(), " samples · seed ", request.seed());
  const std::map<std::string, double> set(request.parameters().begin(), request.parameters().end());
  for (const auto& [name, value] : set) absl::StrAppend(&settings, " · ", name, " = ", value);
}

std::string Page::Html() const {
  std::string html = kHead + Element("title", title + " · Feint") + Element("h1", title);
  if (!lead.empty()) html += Element("p", lead, R"( class="lead")");
  if (!description.empty()) html += Element("p", description);
  html += Element("p", settings, R"( class="settings")");
  if (!table_last) html += TableHtml(*this);
  for (const auto& warning : warnings) html += Element("p", warning, R"( class="warning")");
  for (const Figure& figure : figures) {
    if (figure.charts.empty()) continue;
    absl::StrAppend(&html, "<figure>\n", Element("h2", figure.title), Svg(figure),
                    Element("figcaption", figure.caption), "</figure>\n");
  }
  if (table_last) html += Element("h2", "Episodes") + TableHtml(*this);
  return html + "</html>\n";
}

absl::Status Page::Write(const std::filesystem::path& file) const {
  if (!absl::EndsWithIgnoreCase(file.string(), ".svg")) return WriteOutput(file, Html());
  for (const Figure& figure : figures) {
    if (!figure.charts.empty()) return WriteOutput(file, Svg(figure));
  }
  return absl::FailedPreconditionError("there is nothing to draw");
}

}  // namespace feint::jobs
