#ifndef FEINT_CLIENT_JOBS_REPORT_MAP_IMAGE_H_
#define FEINT_CLIENT_JOBS_REPORT_MAP_IMAGE_H_

#include <string>

#include "client/jobs/report/chart.h"
#include "feint/v1/scenario.pb.h"

namespace feint::jobs {

// The corners of the smallest block of cells that holds every known one. May be empty.
Points KnownCorners(const v1::Map& map);

// An SVG image element of the part of the map within `x` and `y`, in the chart's pixels, or
// nothing. A large map is reduced by keeping the darkest cell of each block, so that thin walls
// survive.
std::string MapImage(const v1::Map& map, const Chart& chart, AxisRange x, AxisRange y);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_MAP_IMAGE_H_
