// What the page asks of the session.
#ifndef FEINT_CLIENT_LIVE_COMMAND_H_
#define FEINT_CLIENT_LIVE_COMMAND_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint::live {

struct Command {
  enum Kind {
    kPause,
    kPlay,
    kStep,
    kRestart,
    kReset,      // every setting, to the scenario's own
    kPace,       // `value` steps a second
    kKlWeight,   // `value`
    kSamples,    // `value`
    kParameter,  // `name` becomes `value`
    kShape,      // shape `index` of the region `name` moves, so that its first point is at (x, y)
    kWaypoint,   // point `index` of the route `name` moves to (x, y)
  };

  // From an object such as {"do": "parameter", "name": "goal_x", "value": 3}. A value may also be
  // "inf" or "-inf".
  static absl::StatusOr<Command> Parse(absl::string_view json);

  Kind kind;
  std::string name;
  int index = 0;
  double value = 0;
  double x = 0;
  double y = 0;
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_COMMAND_H_
