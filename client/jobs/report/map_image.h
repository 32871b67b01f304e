#ifndef FEINT_CLIENT_JOBS_REPORT_MAP_IMAGE_H_
#define FEINT_CLIENT_JOBS_REPORT_MAP_IMAGE_H_

#include <string>

#include "client/jobs/report/chart.h"
#include "feint/v1/scenario.pb.h"

namespace feint::jobs {

// The corners of the smallest block of cells that holds every known one. May be empty.
Points KnownCorners(const v1::Map& map);

// An image of a map. Its pixels are black, and as opaque as their cells are occupied.
struct MapPicture {
  std::string url;  // a PNG, as a data URL
  int width;
  int height;

  // In the plane: the outer corner of the first pixel, and the corners one pixel along and up.
  Xy origin;
  Xy one_along;
  Xy one_up;
};

// The whole map, reduced to at most `most_pixels` on a side.
MapPicture PictureOf(const v1::Map& map, int most_pixels);

// An SVG image element of the part of the map within `x` and `y`, in the chart's pixels, or
// nothing. A large map is reduced by keeping the darkest cell of each block, so that thin walls
// survive.
std::string MapImage(const v1::Map& map, const Chart& chart, AxisRange x, AxisRange y);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_MAP_IMAGE_H_
