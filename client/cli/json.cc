#include "client/cli/json.h"

#include <algorithm>
#include <iostream>
#include <limits>
#include <map>
#include <nlohmann/json.hpp>

#include "absl/strings/escaping.h"
#include "client/jobs/output/text.h"

namespace feint::cli {
namespace {

using google::protobuf::Message;
using Field = google::protobuf::FieldDescriptor;
using Json = nlohmann::ordered_json;

Json Object(const Message& message);

// A singular field, or entry `i` of a repeated one.
Json Value(const Message& message, const Field* field, int i = 0) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
#define FEINT_GET(Type)                                                   \
  (field->is_repeated() ? reflection.GetRepeated##Type(message, field, i) \
                        : reflection.Get##Type(message, field))
  constexpr double kLargest = std::numeric_limits<double>::max();
  switch (field->cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return FEINT_GET(Bool);
    case Field::CPPTYPE_INT32:
      return FEINT_GET(Int32);
    case Field::CPPTYPE_INT64:
      return FEINT_GET(Int64);
    case Field::CPPTYPE_UINT32:
      return FEINT_GET(UInt32);
    case Field::CPPTYPE_UINT64:
      return FEINT_GET(UInt64);
    case Field::CPPTYPE_FLOAT:
      return std::clamp<double>(FEINT_GET(Float), -kLargest, kLargest);
    case Field::CPPTYPE_DOUBLE:
      return std::clamp(FEINT_GET(Double), -kLargest, kLargest);
    case Field::CPPTYPE_ENUM:
      return jobs::ShortName(*field->enum_type(), FEINT_GET(EnumValue));
    case Field::CPPTYPE_STRING:
      if (field->type() == Field::TYPE_BYTES) return absl::Base64Escape(FEINT_GET(String));
      return FEINT_GET(String);
    case Field::CPPTYPE_MESSAGE:
      return Object(FEINT_GET(Message));
  }
#undef FEINT_GET
  return nullptr;
}

// A repeated field as an array, or a map as an object with sorted keys.
Json Entries(const Message& message, const Field* field) {
  Json entries = Json::array();
  for (int i = 0; i < message.GetReflection()->FieldSize(message, field); ++i) {
    entries.push_back(Value(message, field, i));
  }
  if (!field->is_map()) return entries;
  std::map<std::string, Json> sorted;
  for (Json& entry : entries) sorted[entry["key"].get<std::string>()] = std::move(entry["value"]);
  return sorted;
}

Json Object(const Message& message) {
  Json object = Json::object();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const Field* field = message.GetDescriptor()->field(i);
    const bool in_map_entry = message.GetDescriptor()->map_key() != nullptr;
    if (field->is_repeated()) {
      object[field->name()] = Entries(message, field);
    } else if (in_map_entry || !field->has_presence() ||
               message.GetReflection()->HasField(message, field)) {
      object[field->name()] = Value(message, field);
    } else if (field->real_containing_oneof() == nullptr) {
      object[field->name()] = nullptr;
    }
  }
  return object;
}

}  // namespace

void PrintJson(const Message& message) {
  std::cout << Object(message).dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

void PrintJsonLine(const Message& message) {
  std::cout << Object(message).dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

}  // namespace feint::cli
