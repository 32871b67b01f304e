// How noisy a log's columns are, where the log shows only part of the state.
#ifndef FEINT_CORE_SUPERVISOR_COMPLETION_SENSOR_FIT_H_
#define FEINT_CORE_SUPERVISOR_COMPLETION_SENSOR_FIT_H_

#include <span>
#include <string>

#include "core/control/warnings.h"
#include "core/supervisor/completion/stretch.h"
#include "core/supervisor/logs/distributions.h"

namespace feint {

// The p-value at which residuals count as not fitting.
inline constexpr double kMisfitPValue = 1e-4;

// Sums of a stretch's residuals, by entry of a point, in units of the sensors' noise.
struct Residuals {
  explicit Residuals(Eigen::Index size)
      : squares(Eigen::ArrayXd::Zero(size)), degrees(squares), lagged(squares), counts(squares) {}

  void Add(const ClosedLoop& loop, const Stretch& stretch, const Sensors& sensors);

  Eigen::ArrayXd squares;
  Eigen::ArrayXd degrees;  // degrees of freedom: the expected value of `squares`
  Eigen::ArrayXd lagged;   // Σ residual × the one before
  Eigen::ArrayXd counts;

  // `squares` and `degrees` of the controls' standard noise.
  double action_squares = 0;
  double action_degrees = 0;
};

struct SensorFit {
  Sensors sensors;
  Eigen::ArrayXd degrees;  // by entry: the residuals that its noise was estimated from

  // By entry: noise that must be added to the log, and that `sensors` includes. On an exact log
  // nearly every particle would have no weight, and noise that is only assumed would bias the draw
  // near a limit.
  Eigen::VectorXd added;
};

// The path with normal noise added to each value that it has. `stddevs` is by entry of a point.
v1::Path WithNoise(const ClosedLoop& loop, v1::Path path, const Eigen::VectorXd& stddevs,
                   RandomEngine& random);

// The noise under which the paths are likeliest. They all count as the work of one logger, and so
// do the rows of an `earlier` fit, which may have no degrees. `stated` has standard deviations by
// name, each of which stands unless the paths clearly contradict it.
absl::StatusOr<Diagnosed<SensorFit>> FitSensors(ClosedLoop& loop,
                                                std::span<const v1::Path* const> paths,
                                                const Named<double>& stated,
                                                const SensorFit& earlier, Executor& executor);

// What is wrong with the residuals of a smoothed stretch, or nothing. Those of a model that fits
// are as large as the noise says, and do not run on from one sighting to the next.
std::string MisfitOf(const ClosedLoop& loop, const Stretch& stretch, const Sensors& sensors);

// The first row from `row` on that shows some of the state, or the number of rows.
int NextRowWithState(const v1::Path& path, int row);

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_COMPLETION_SENSOR_FIT_H_
