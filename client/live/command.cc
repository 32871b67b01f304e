#include "client/live/command.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "client/live/json.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint::live {
namespace {

// By Command::Kind.
constexpr auto kCommandNames =
    std::to_array<absl::string_view>({"pause", "play", "step", "restart", "reset", "pace",
                                      "kl_weight", "samples", "parameter", "shape", "waypoint"});

absl::StatusOr<double> NumberIn(const Json& object, const char* key) {
  const auto found = object.find(key);
  if (found != object.end()) {
    if (found->is_number()) return found->get<double>();
    if (*found == "inf") return INFINITY;
    if (*found == "-inf") return -INFINITY;
  }
  return FieldError(key, "must be a number");
}

absl::StatusOr<std::string> TextIn(const Json& object, const char* key) {
  const auto found = object.find(key);
  if (found == object.end() || !found->is_string()) return FieldError(key, "must be text");
  return found->get<std::string>();
}

}  // namespace

absl::StatusOr<Command> Command::Parse(absl::string_view json) {
  const Json object = Json::parse(json.begin(), json.end(), nullptr, /*allow_exceptions=*/false);
  if (!object.is_object()) return absl::InvalidArgumentError("a command is a JSON object");
  FEINT_ASSIGN_OR_RETURN(const std::string verb, TextIn(object, "do"));
  const auto* const known = std::ranges::find(kCommandNames, verb);
  if (known == kCommandNames.end()) return FieldError("do", "there is no command ", Quote(verb));

  Command command{static_cast<Kind>(known - kCommandNames.begin())};
  const bool moves = command.kind == kShape || command.kind == kWaypoint;
  if (moves || command.kind == kParameter) {
    FEINT_ASSIGN_OR_RETURN(command.name, TextIn(object, "name"));
  }
  if (moves) {
    FEINT_ASSIGN_OR_RETURN(const double index, NumberIn(object, "index"));
    if (!(index >= 0 && index <= INT32_MAX)) return FieldError("index", "cannot be ", index);
    command.index = static_cast<int>(index);
    FEINT_ASSIGN_OR_RETURN(command.x, NumberIn(object, "x"));
    FEINT_ASSIGN_OR_RETURN(command.y, NumberIn(object, "y"));
  } else if (command.kind >= kPace) {
    FEINT_ASSIGN_OR_RETURN(command.value, NumberIn(object, "value"));
  }
  return command;
}

}  // namespace feint::live
