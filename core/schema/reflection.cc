#include "core/schema/reflection.h"

#include "absl/strings/ascii.h"
#include "feint/v1/scenario.pb.h"

namespace feint {
namespace {

template <typename... Types>
bool IsOneOf(const Message& message) {
  return ((message.GetDescriptor() == Types::descriptor()) || ...);
}

}  // namespace

Shorthand ShorthandOf(const Message& message) {
  if (IsOneOf<v1::Expressions, v1::Mixture, v1::Polygon, v1::Region, v1::Route>(message)) {
    return Shorthand::kList;
  }
  return IsOneOf<v1::Limit, v1::Point>(message) ? Shorthand::kPair : Shorthand::kNone;
}

std::string ShortName(const google::protobuf::EnumValueDescriptor& value) {
  return absl::AsciiStrToLower(value.name().substr(value.name().find('_') + 1));
}

#define FEINT_GET(Type)                                            \
  (index < 0 ? message.GetReflection()->Get##Type(message, &field) \
             : message.GetReflection()->GetRepeated##Type(message, &field, index))

bool FieldValue::AsBool() const { return FEINT_GET(Bool); }
double FieldValue::AsDouble() const { return FEINT_GET(Double); }
std::string FieldValue::AsString() const { return FEINT_GET(String); }
const Message& FieldValue::AsMessage() const { return FEINT_GET(Message); }

uint64_t FieldValue::AsUnsigned() const {
  if (field.cpp_type() == Field::CPPTYPE_ENUM) return FEINT_GET(EnumValue);
  return field.cpp_type() == Field::CPPTYPE_UINT32 ? FEINT_GET(UInt32) : FEINT_GET(UInt64);
}

#undef FEINT_GET

std::vector<const Field*> SetFields(const Message& message) {
  std::vector<const Field*> fields;
  message.GetReflection()->ListFields(message, &fields);
  // Versions of Protocol Buffers disagree on whether -0.0 is the default.
  std::erase_if(fields, [&](const Field* field) {
    return field->cpp_type() == Field::CPPTYPE_DOUBLE && !field->is_repeated() &&
           !field->has_presence() && FieldValue{message, *field}.AsDouble() == 0;
  });
  return fields;
}

std::map<std::string, FieldValue> SortedEntries(const Message& message, const Field& field) {
  std::map<std::string, FieldValue> entries;
  for (int i = 0; i < message.GetReflection()->FieldSize(message, &field); ++i) {
    const Message& entry = FieldValue{message, field, i}.AsMessage();
    entries.emplace(FieldValue{entry, *field.message_type()->map_key()}.AsString(),
                    FieldValue{entry, *field.message_type()->map_value()});
  }
  return entries;
}

}  // namespace feint
