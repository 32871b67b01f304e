#ifndef FEINT_CLIENT_JOBS_REPORT_CONTOUR_H_
#define FEINT_CLIENT_JOBS_REPORT_CONTOUR_H_

#include <functional>
#include <vector>

#include "client/jobs/report/chart.h"

namespace feint::jobs {

// Says of each point whether it is in a set.
using Membership = std::function<std::vector<bool>(const Points&)>;

// The closed outlines of a set within a rectangle, by marching squares. Parts narrower than about
// 1/200 of the rectangle may be missed.
std::vector<Points> Outlines(const Membership& contains, AxisRange x, AxisRange y);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_REPORT_CONTOUR_H_
