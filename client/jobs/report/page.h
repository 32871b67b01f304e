// A report: a table and figures in one file that works offline. All strings are plain text.
#ifndef FEINT_CLIENT_JOBS_REPORT_PAGE_H_
#define FEINT_CLIENT_JOBS_REPORT_PAGE_H_

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/jobs/output/text.h"
#include "client/jobs/report/chart.h"
#include "feint/v1/controller.pb.h"

namespace feint::jobs {

// The width of a chart's area when two stand side by side, and when one stands alone.
inline constexpr double kChartWidth = 400;
inline constexpr double kLoneChartWidth = 600;

// A line of the legend: a stroke, or a patch if the pen has a fill.
struct LegendKey {
  std::string label;
  Pen pen;
  bool dot = false;
};

struct Figure {
  std::string title;
  std::string caption;
  // Of equal size, in rows of two.
  std::vector<Chart> charts;
  std::vector<LegendKey> legend;
  // SVG elements that the charts refer to.
  std::string definitions;
};

struct Page {
  // The kind of report, the scenario's id and description, and the settings that repeat the run.
  Page(const char* kind, const v1::Scenario& scenario, const v1::ComputeActionRequest& request);

  std::string Html() const;

  // HTML or, if the name ends in .svg, the first figure alone. Figures without charts are left out.
  absl::Status Write(const std::filesystem::path& file) const;

  std::string title;
  std::string description;
  std::string settings;
  std::string lead;  // the main result, shown first
  // The first row is the heading. A long table is folded.
  Table table;
  std::set<size_t> marked_rows;
  bool table_last = false;
  std::vector<std::string> warnings;
  std::vector<Figure> figures;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_PAGE_H_
