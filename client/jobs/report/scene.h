#ifndef FEINT_CLIENT_JOBS_REPORT_SCENE_H_
#define FEINT_CLIENT_JOBS_REPORT_SCENE_H_

#include <algorithm>
#include <string>
#include <vector>

#include "client/jobs/report/contour.h"
#include "client/jobs/report/page.h"
#include "feint/v1/scenario.pb.h"

namespace feint::jobs {

// A rectangle of the plane.
struct View {
  AxisRange x;
  AxisRange y;

  void Add(const Points& points);
  double size() const { return std::max(x.span(), y.span()); }
};

// The corners of a shape, or points round a circle.
Points Outline(const v1::Shape& shape);

// What paths are drawn over: a scenario's maps, regions and routes, and its goal.
class Scene {
 public:
  // The view is `paths`, widened to take in whatever is near, on charts `width` pixels wide.
  // Moving shapes are followed for `steps`. `goal` may be empty.
  Scene(v1::Scenario scenario, const Membership& goal, View paths, int steps, double width);

  // Adds a chart to the figure, with the scene on it. The first also adds to the legend.
  Chart& AddChart(Figure& figure, std::string title, std::string x_label,
                  std::string y_label) const;

  // The steps from the start at which moving shapes are drawn again. None if nothing moves.
  const std::vector<int>& snapshot_steps() const { return snapshot_steps_; }

  // Both axes have one scale, unless the view is so long and thin that its paths could not be seen.
  bool stretched() const { return stretched_; }

 private:
  void DrawMotion(const v1::Shape& shape, const char* color, Chart& chart) const;

  const v1::Scenario scenario_;
  std::vector<int> snapshot_steps_;
  View view_;
  Xy size_;
  bool stretched_ = false;
  std::vector<Points> goal_;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_SCENE_H_
