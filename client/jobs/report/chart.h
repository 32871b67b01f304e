// Charts as SVG that needs no script, style sheet or other file.
#ifndef FEINT_CLIENT_JOBS_REPORT_CHART_H_
#define FEINT_CLIENT_JOBS_REPORT_CHART_H_

#include <limits>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace feint::jobs {

struct Xy {
  double x = 0;
  double y = 0;
};
using Points = std::vector<Xy>;

// An interval, empty at first. It ignores values that cannot be drawn.
struct AxisRange {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void Add(double value);
  bool empty() const { return low > high; }
  double span() const { return empty() ? 0 : high - low; }

  // Wider by `fraction` of the span at each end, and never empty or a single point.
  AxisRange Padded(double fraction) const;
};

struct Tick {
  double value;
  std::string text;
};

struct Axis {
  std::string label;
  AxisRange range;
  // Ticks at whole numbers only.
  bool whole = false;
  // Unless empty, the only ticks.
  std::vector<Tick> ticks = {};
};

struct Pen {
  const char* color = "none";
  double width = 1.8;
  double opacity = 1;
  bool dashed = false;
  const char* fill = "none";
  double fill_opacity = 1;

  // As attributes of an SVG element.
  std::string Attributes() const;
};

// One pair of axes. Points are in the axes' units, and what falls outside them is clipped.
class Chart {
 public:
  // `size` is that of the area inside the axes, in pixels.
  Chart(std::string title, Axis x, Axis y, Xy size);

  // A point that is not finite makes a gap.
  void Line(const Points& points, const Pen& pen);
  // Closed outlines, filled together by the even-odd rule.
  void Area(const std::vector<Points>& outlines, const Pen& pen);
  void Dot(Xy point, const Pen& pen, double radius = 4);
  // Text above and to the right of a point.
  void Label(Xy point, absl::string_view text);
  // An SVG element in the coordinates of Pixel().
  void Add(absl::string_view element);

  Xy Pixel(Xy point) const;
  Xy size() const { return size_; }

  // Pixels that the y axis needs to the left of the area.
  double LeftMargin() const;
  // An SVG group, with the area's top left corner at `corner`.
  std::string Svg(Xy corner) const;

 private:
  // The `d` attribute of an SVG path through the points.
  std::string PathData(const Points& points) const;

  std::string title_;
  Axis x_;
  Axis y_;
  Xy size_;
  std::string content_;
};

// Makes a user's text safe inside an element or a quoted attribute, in HTML and XML.
std::string Escape(absl::string_view text);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_CHART_H_
