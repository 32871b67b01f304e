#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/schema/reflection.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

absl::Status CheckMessage(const Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (const auto& unknown = reflection.GetUnknownFields(message); !unknown.empty()) {
    return FieldError(message.GetDescriptor()->name(), "has field number ",
                      unknown.field(0).number(), ", which this release does not know");
  }
  for (const Field* field : SetFields(message)) {
    if (field->message_type() == nullptr) continue;
    const bool list = field->is_repeated();
    for (int i = 0; i < (list ? reflection.FieldSize(message, field) : 1); ++i) {
      FEINT_RETURN_IF_ERROR(CheckMessage(FieldValue{message, *field, list ? i : -1}.AsMessage()));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckFieldsAreKnown(const v1::Scenario& scenario) {
  return CheckMessage(v1::Scenario(scenario));  // a copy, since reflection duplicates map entries
}

}  // namespace feint
