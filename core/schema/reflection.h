// What the reader, the writer and the revision know about the scenario's messages.
#ifndef FEINT_CORE_SCHEMA_REFLECTION_H_
#define FEINT_CORE_SCHEMA_REFLECTION_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace feint {

using Field = google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// How a file may abbreviate a message.
enum class Shorthand {
  kNone,
  kList,  // as the entries of its first field
  kPair,  // as [first field, second field]
};
Shorthand ShorthandOf(const Message& message);

// An enum value as files spell it: "guided" for METHOD_GUIDED.
std::string ShortName(const google::protobuf::EnumValueDescriptor& value);

// One value in a message: a singular field, or an entry of a repeated one.
struct FieldValue {
  const Message& message;
  const Field& field;
  int index = -1;  // of the entry, or -1 for a singular field

  bool AsBool() const;
  double AsDouble() const;
  uint64_t AsUnsigned() const;  // also of an enum
  std::string AsString() const;
  const Message& AsMessage() const;
};

// The fields that are set, in order of number.
std::vector<const Field*> SetFields(const Message& message);

// The key and value of each entry of a map field, in order of key. Reflection leaves a second copy
// of the entries in `message`, so pass a message that is about to be discarded.
std::map<std::string, FieldValue> SortedEntries(const Message& message, const Field& field);

}  // namespace feint

#endif  // FEINT_CORE_SCHEMA_REFLECTION_H_
