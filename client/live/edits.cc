#include "client/live/edits.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/errors/messages.h"
#include "feint/host/limits.h"
#include "feint/scenario_file.h"
#include "google/protobuf/util/message_differencer.h"

namespace feint::live {
namespace {

// Without the last digits of a sum, which would only clutter the YAML.
double Tidy(double value) {
  double tidy = 0;
  return absl::SimpleAtod(absl::StrFormat("%.12g", value), &tidy) ? tidy : value;
}

std::vector<v1::Point*> PointsOf(v1::Shape& shape) {
  if (shape.has_circle()) return {shape.mutable_circle()->mutable_center()};
  if (shape.has_box())
    return {shape.mutable_box()->mutable_min(), shape.mutable_box()->mutable_max()};
  auto& corners = *shape.mutable_polygon()->mutable_points();
  return {corners.pointer_begin(), corners.pointer_end()};
}

// Moves them all alike, so that the first is where the command says.
void MovePoints(const std::vector<v1::Point*>& points, const Command& command) {
  const double dx = command.x - points[0]->x();
  const double dy = command.y - points[0]->y();
  for (v1::Point* point : points) {
    point->set_x(Tidy(point->x() + dx));
    point->set_y(Tidy(point->y() + dy));
  }
}

template <typename Value>
using ByName = google::protobuf::Map<std::string, Value>;

// The edited copy of a region or route, which it makes if there is none yet.
template <typename Value>
Value& EditedCopy(const std::string& name, const ByName<Value>& originals, ByName<Value>& edited) {
  if (!edited.contains(name)) edited[name] = originals.at(name);
  return edited[name];
}

bool IsSame(double a, double b) { return a == b; }
bool IsSame(const google::protobuf::Message& a, const google::protobuf::Message& b) {
  return google::protobuf::util::MessageDifferencer::Equals(a, b);
}

template <typename Value>
void EraseChanged(const ByName<Value>& before, const ByName<Value>& after, ByName<Value>& edited) {
  for (const auto& [name, value] : before) {
    if (!after.contains(name) || !IsSame(value, after.at(name))) edited.erase(name);
  }
}

}  // namespace

absl::Status Edits::Apply(const Command& command, const v1::Scenario& scenario) {
  const std::string& name = command.name;
  switch (command.kind) {
    case Command::kKlWeight:
      changes_.set_kl_weight(command.value);
      break;
    case Command::kSamples:
      if (!(command.value >= 1 && command.value <= limits::kSamples))
        return FieldError("samples", "must be from 1 to ", limits::kSamples, ", not ",
                          command.value);
      changes_.set_samples(std::llround(command.value));
      break;
    case Command::kParameter:
      if (!scenario.parameters().contains(name))
        return FieldError("parameters", "the scenario has no ", Quote(name));
      (*changes_.mutable_parameters())[name] = command.value;
      break;
    case Command::kShape:
      if (!scenario.regions().contains(name) ||
          command.index >= scenario.regions().at(name).shapes_size())
        return FieldError("regions", Quote(name), " has no shape ", command.index);
      MovePoints(PointsOf(*EditedCopy(name, scenario.regions(), *changes_.mutable_regions())
                               .mutable_shapes(command.index)),
                 command);
      break;
    case Command::kWaypoint:
      if (!scenario.routes().contains(name) ||
          command.index >= scenario.routes().at(name).points_size())
        return FieldError("routes", Quote(name), " has no point ", command.index);
      MovePoints({EditedCopy(name, scenario.routes(), *changes_.mutable_routes())
                      .mutable_points(command.index)},
                 command);
      break;
    default:
      return absl::InternalError("that command changes no setting");
  }
  return absl::OkStatus();
}

void Edits::KeepUnchanged(const v1::Scenario& before, const v1::Scenario& after) {
  if (before.kl_weight() != after.kl_weight()) changes_.clear_kl_weight();
  if (before.samples() != after.samples()) changes_.clear_samples();
  EraseChanged(before.parameters(), after.parameters(), *changes_.mutable_parameters());
  EraseChanged(before.regions(), after.regions(), *changes_.mutable_regions());
  EraseChanged(before.routes(), after.routes(), *changes_.mutable_routes());
}

v1::ComputeActionRequest Edits::LaidOver(v1::ComputeActionRequest request) const {
  request.MergeFrom(changes_);
  return request;
}

std::string SettingsAsYaml(const v1::ComputeActionRequest& request) {
  v1::Scenario keys;
  keys.set_kl_weight(request.kl_weight());
  keys.set_samples(request.samples());
  *keys.mutable_parameters() = request.parameters();
  *keys.mutable_regions() = request.regions();
  *keys.mutable_routes() = request.routes();
  return ScenarioToYaml(keys);
}

}  // namespace feint::live
