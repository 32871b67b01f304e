#ifndef FEINT_SIMULATOR_H_
#define FEINT_SIMULATOR_H_

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// Dynamics written as code, for a scenario that has `simulator` in place of `dynamics`.
//
// A model makes one Simulator for each thread that works for it at the same time, and reuses them.
// No two threads use one at once.
class Simulator {
 public:
  virtual ~Simulator() = default;

  // Moves `count` independent robots from `step` to `step + 1`, in place. `states` has `count` rows
  // of one entry per state, and `actions` has `count` rows of one entry per control, all finite. A
  // vector of the scenario's `sizes` has all its entries there. If the scenario has `disturbances`
  // or `uncertain` parameters, their values follow the controls in each row: first the disturbances
  // and then the parameters, each in the byte order of their names.
  //
  // A row's result must depend on that row and `step` alone, since rows change places between
  // calls. Write NaN to a row that cannot be stepped: its path becomes invalid. An exception fails
  // the one call. Must not call a Model.
  virtual void Step(int step, std::size_t count, std::span<double> states,
                    std::span<const double> actions) = 0;

  // True if each call of Step has a large fixed cost, as with an interpreter or a GPU. Feint then
  // steps as many paths at once as it can, from the thread that called the model.
  virtual bool WantsLargeBatches() const { return false; }
};

// Makes a Simulator for a scenario, or says what is wrong with its `simulator.config`, `state` or
// `control`. May be called from several threads at once.
using SimulatorFactory =
    std::function<absl::StatusOr<std::unique_ptr<Simulator>>(const v1::Scenario&)>;

// Simulators by the name that scenarios give in `simulator.plugin`.
using Simulators = std::map<std::string, SimulatorFactory>;

}  // namespace feint

#endif  // FEINT_SIMULATOR_H_
