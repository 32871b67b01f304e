#include "core/files/message_reader.h"

#include <algorithm>
#include <limits>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/errors/status_macros.h"
#include "core/files/inline_array.h"
#include "core/files/inline_cells.h"
#include "core/schema/reflection.h"
#include "feint/host/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

using google::protobuf::Descriptor;

// Where a value stands. Its path is that of the shorthand, whichever form the file has.
struct Place {
  std::string path;
  FileLine at;
};

FileLine LineOf(const YamlNode& node) { return {node.file, node.line}; }

std::string KeyPath(const std::string& parent, const std::string& key) {
  const bool bare = !key.empty() && key.size() <= limits::kNameBytes &&
                    std::ranges::all_of(key, [](char c) { return absl::ascii_isgraph(c); });
  return absl::StrCat(parent, parent.empty() ? "" : ".", bare ? key : Quote(key));
}

template <typename Parent>
bool IsField(const Field& field, const char* name) {
  return field.containing_type() == Parent::descriptor() && field.name() == name;
}

// A field by its own name or its name in Protocol Buffers' JSON.
absl::StatusOr<const Field*> FindField(const Descriptor& type, const std::string& key) {
  if (const Field* field = type.FindFieldByName(key)) return field;
  if (const Field* field = type.FindFieldByCamelcaseName(key)) return field;
  // Files write such a message as a plain list, so its one key means nothing to their authors.
  if (type.field_count() == 1 && type.field(0)->is_repeated()) {
    return absl::InvalidArgumentError(absl::StrCat("expected a list of ", type.field(0)->name(),
                                                   ", each after a '-' or within [...]"));
  }
  std::vector<std::string> known(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) known[i] = type.field(i)->name();
  return absl::InvalidArgumentError("unknown key" + Suggestion(key, known));
}

absl::StatusOr<int> ReadEnum(const YamlNode& node, const google::protobuf::EnumDescriptor& type) {
  if (node.kind != YamlNode::kScalar) return node.Expected("a name");
  std::vector<std::string> known;
  for (int i = 0; i < type.value_count(); ++i) {
    const auto& value = *type.value(i);
    for (const std::string& name : {ShortName(value), value.name(), absl::StrCat(value.number())}) {
      if (absl::EqualsIgnoreCase(node.text, name)) return value.number();
    }
    if (value.number() != 0) known.push_back(ShortName(value));
  }
  return absl::InvalidArgumentError("unknown value " + Quote(node.text) +
                                    Suggestion(node.text, known));
}

// Expressions spell YAML's .inf as inf.
absl::StatusOr<std::string> ReadString(const YamlNode& node) {
  if (node.plain && absl::EndsWithIgnoreCase(node.text, ".inf")) {
    if (const std::optional<double> infinity = ParseNumber(node.text))
      return FormatNumber(*infinity);
  }
  return node.AsText();
}

// Whether a field holds one expression, or a list of them that one expression can stand for.
bool HoldsExpression(const Field& field) {
  const Descriptor* type = field.containing_type();
  if (type->map_key() != nullptr)
    return type->containing_type() != v1::SimulatorConfig::descriptor() &&
           field.type() == Field::TYPE_STRING;
  return IsField<v1::Function>(field, "value") || type == v1::Limit::descriptor() ||
         type == v1::Memory::descriptor() || type == v1::Gaussian::descriptor() ||
         type == v1::Uniform::descriptor() || type == v1::Laplace::descriptor() ||
         type == v1::Categorical::descriptor() || type == v1::Expressions::descriptor();
}

// YAML reads the vector [a, b] as a list. This makes it text again, whichever commas YAML split at.
absl::StatusOr<std::string> ReadExpression(const YamlNode& node) {
  if (node.kind != YamlNode::kList) return ReadString(node);
  std::string text;
  for (const YamlNode& item : node.items) {
    FEINT_ASSIGN_OR_RETURN(const std::string part, ReadExpression(item));
    absl::StrAppend(&text, text.empty() ? "" : ", ", part);
  }
  return absl::StrCat("[", text, "]");
}

// Sets a singular field, or adds an entry to a repeated one.
absl::Status ReadScalar(const YamlNode& node, Message& message, const Field& field) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const auto store = [&](auto value, auto set, auto add) {
    if (!value.ok()) return value.status();
    (reflection.*(field.is_repeated() ? add : set))(&message, &field, *std::move(value));
    return absl::OkStatus();
  };
  using R = google::protobuf::Reflection;
  switch (field.type()) {
    case Field::TYPE_STRING:
      if (!field.is_repeated() && HoldsExpression(field))
        return store(ReadExpression(node), &R::SetString, &R::AddString);
      return store(ReadString(node), &R::SetString, &R::AddString);
    case Field::TYPE_DOUBLE:
      return store(node.AsNumber(), &R::SetDouble, &R::AddDouble);
    case Field::TYPE_BOOL:
      return store(node.AsBool(), &R::SetBool, &R::AddBool);
    case Field::TYPE_UINT32:
      return store(node.AsWholeNumber(UINT32_MAX), &R::SetUInt32, &R::AddUInt32);
    case Field::TYPE_UINT64:
      return store(node.AsWholeNumber(UINT64_MAX), &R::SetUInt64, &R::AddUInt64);
    case Field::TYPE_ENUM:
      return store(ReadEnum(node, *field.enum_type()), &R::SetEnumValue, &R::AddEnumValue);
    default:
      return absl::UnimplementedError(absl::StrCat("files cannot hold a ", field.type_name()));
  }
}

// In brackets, YAML ends an unquoted expression at its first comma.
absl::Status CheckNotSplit(const YamlNode& node) {
  for (size_t i = 0; node.flow && i + 1 < node.items.size(); ++i) {
    const std::string& text = node.items[i].text;
    if (node.items[i].plain && std::ranges::count(text, '(') > std::ranges::count(text, ')')) {
      return absl::InvalidArgumentError(absl::StrCat("YAML ends ", Quote(text),
                                                     " at the comma; put an expression that has ",
                                                     "commas in quotes, as in [\"atan2(a, b)\"]"));
    }
  }
  return absl::OkStatus();
}

// Fills a message from a YAML tree by reflection, and records the line of each field.
class MessageReader {
 public:
  explicit MessageReader(ScenarioSource& source) : source_(source) {}

  absl::Status ReadMessage(const YamlNode& node, const Place& place, Message& message) {
    const Descriptor& type = *message.GetDescriptor();
    const Shorthand shorthand = ShorthandOf(message);
    if (node.kind == YamlNode::kMapping) return ReadFields(node, place, message);
    if (&type == v1::Array::descriptor()) {
      if (node.kind != YamlNode::kList)
        return At(place, node.Expected("a list of numbers or of rows, or {file: NAME}"));
      return ReadInlineArray(node, source_.NameOf(node.file), place.path,
                             static_cast<v1::Array&>(message));
    }
    if (shorthand == Shorthand::kList) return ReadField(node, place, message, *type.field(0));
    if (shorthand == Shorthand::kNone) return At(place, node.Expected("keys and values"));

    FEINT_RETURN_IF_ERROR(At(place, CheckNotSplit(node)));
    if (node.items.size() != 2) {
      return At(place, node.Expected(absl::StrCat("[", type.field(0)->name(), ", ",
                                                  type.field(1)->name(), "]")));
    }
    FEINT_RETURN_IF_ERROR(ReadValue(node.items[0], Item(node, place, 0), message, *type.field(0)));
    return ReadValue(node.items[1], Item(node, place, 1), message, *type.field(1));
  }

 private:
  absl::Status ReadFields(const YamlNode& node, const Place& place, Message& message) {
    FEINT_RETURN_IF_ERROR(CheckKeys(node, place));
    const Shorthand shorthand = ShorthandOf(message);
    std::map<const void*, const YamlNode*> given;  // keys by field, or by oneof
    std::optional<Place> cells;
    for (size_t i = 0; i < node.keys.size(); ++i) {
      const YamlNode& key = node.keys[i];
      const Place as_written = {KeyPath(place.path, key.text), LineOf(key)};
      const absl::StatusOr<const Field*> found = FindField(*message.GetDescriptor(), key.text);
      if (!found.ok()) return At(as_written, found.status());
      const Field& field = **found;

      const void* oneof = field.real_containing_oneof();
      if (const auto [other, first] = given.emplace(oneof ? oneof : &field, &key); !first) {
        const YamlNode& earlier = *other->second;
        return Error(
            as_written, "cannot be given with ", Quote(earlier.text), " of line ", earlier.line,
            earlier.file == key.file
                ? ""
                : absl::StrCat(" of ", source_.NameOf(earlier.file), "; remove that with null"));
      }
      std::string path = KeyPath(place.path, field.name());
      if (shorthand == Shorthand::kList) path = place.path;
      if (shorthand == Shorthand::kPair) path = absl::StrCat(place.path, "[", field.index(), "]");
      const Place inner = Enter(place, std::move(path), LineOf(key));
      if (IsField<v1::Map>(field, "cells")) {
        cells = inner;
      } else {
        FEINT_RETURN_IF_ERROR(ReadField(node.items[i], inner, message, field));
      }
    }
    // Cells come last, since their rows must agree with the width and height.
    if (!cells) return absl::OkStatus();
    return ReadInlineCells(*node.Find("cells"), source_.NameOf(cells->at.file), cells->path,
                           static_cast<v1::Map&>(message));
  }

  absl::Status ReadField(const YamlNode& node, const Place& place, Message& message,
                         const Field& field) {
    if (!field.is_repeated()) return ReadValue(node, place, message, field);
    if (field.is_map()) return ReadEntries(node, place, message, field);
    if (node.kind == YamlNode::kScalar && IsField<v1::Array>(field, "values"))
      return At(place, UnpackValues(node, static_cast<v1::Array&>(message)));
    if (node.kind == YamlNode::kScalar && HoldsExpression(field)) {
      if (field.message_type() == nullptr) return ReadValue(node, place, message, field);
      Message& row = *message.GetReflection()->AddMessage(&message, &field);
      return ReadValue(node, place, row, *row.GetDescriptor()->field(0));
    }
    if (node.kind != YamlNode::kList) return At(place, node.Expected("a list, as in [a, b]"));
    FEINT_RETURN_IF_ERROR(At(place, CheckNotSplit(node)));
    for (size_t i = 0; i < node.items.size(); ++i) {
      FEINT_RETURN_IF_ERROR(ReadValue(node.items[i], Item(node, place, i), message, field));
    }
    return absl::OkStatus();
  }

  absl::Status ReadEntries(const YamlNode& node, const Place& place, Message& message,
                           const Field& field) {
    if (node.kind == YamlNode::kNull) return absl::OkStatus();  // every entry is commented out
    if (node.kind != YamlNode::kMapping) return At(place, node.Expected("'name: value' entries"));
    FEINT_RETURN_IF_ERROR(CheckKeys(node, place));
    for (size_t i = 0; i < node.keys.size(); ++i) {
      const YamlNode& key = node.keys[i];
      const Place inner = Enter(place, KeyPath(place.path, key.text), LineOf(key));
      Message& entry = *message.GetReflection()->AddMessage(&message, &field);
      const Descriptor& type = *entry.GetDescriptor();
      entry.GetReflection()->SetString(&entry, type.map_key(), key.text);
      FEINT_RETURN_IF_ERROR(ReadValue(node.items[i], inner, entry, *type.map_value()));
    }
    return absl::OkStatus();
  }

  absl::Status ReadValue(const YamlNode& node, const Place& place, Message& message,
                         const Field& field) {
    if (node.kind == YamlNode::kNull && IsField<v1::Scenario>(field, "description")) {
      return absl::OkStatus();
    }
    if (field.message_type() == nullptr) return At(place, ReadScalar(node, message, field));
    const google::protobuf::Reflection& reflection = *message.GetReflection();
    return ReadMessage(node, place,
                       field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                           : *reflection.MutableMessage(&message, &field));
  }

  absl::Status CheckKeys(const YamlNode& node, const Place& place) const {
    FEINT_RETURN_IF_ERROR(At(place, CheckNotSplit(node)));
    std::map<absl::string_view, int> lines;
    for (const YamlNode& key : node.keys) {
      if (key.kind != YamlNode::kScalar)
        return At({place.path, LineOf(key)}, key.Expected("a key"));
      FEINT_RETURN_IF_ERROR(At({place.path, LineOf(key)}, key.AsText().status()));
      if (const auto [other, first] = lines.emplace(key.text, key.line); !first) {
        return Error({KeyPath(place.path, key.text), LineOf(key)},
                     "repeated key, first given on line ", other->second);
      }
    }
    return absl::OkStatus();
  }

  // Locate falls back on a value's parent, so only a change of line needs recording.
  Place Enter(const Place& parent, std::string path, FileLine line) {
    if (line != parent.at || parent.path.empty()) source_.lines.emplace(path, line);
    return {std::move(path), line};
  }

  Place Item(const YamlNode& list, const Place& place, size_t index) {
    return Enter(place, absl::StrCat(place.path, "[", index, "]"), LineOf(list.items[index]));
  }

  template <typename... Parts>
  absl::Status Error(const Place& place, const Parts&... parts) const {
    return LineError(source_.NameOf(place.at.file), place.at.line, place.path,
                     place.path.empty() ? "" : ": ", parts...);
  }

  // Puts the file, the line and the path before an error. An OK status stays as it is.
  absl::Status At(const Place& place, const absl::Status& status) const {
    return status.ok() ? status : Error(place, status.message());
  }

  ScenarioSource& source_;
};

}  // namespace

absl::Status ReadScenarioMessage(const YamlNode& root, ScenarioSource& source) {
  v1::Scenario scenario;
  FEINT_RETURN_IF_ERROR(MessageReader(source).ReadMessage(root, {"", LineOf(root)}, scenario));
  source.scenario = scenario;  // a copy, without the lists that reflection keeps beside each map
  return absl::OkStatus();
}

}  // namespace feint
