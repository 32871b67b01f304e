// ScenarioToYaml. Whatever fits on a line goes in brackets, and the rest in indented blocks.
#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "core/files/inline_array.h"
#include "core/files/yaml_tree.h"
#include "core/schema/reflection.h"
#include "feint/host/text_file.h"
#include "feint/scenario_file.h"

namespace feint {
namespace {

constexpr size_t kBracketWidth = 72;         // of the text within one pair of brackets
constexpr size_t kMostListedNumbers = 4096;  // a larger map or array is written in base64

// A number, name or base64, which needs no quotes.
YamlNode Word(std::string text) {
  return {.kind = YamlNode::kScalar, .plain = true, .text = std::move(text)};
}

YamlNode Text(std::string text) { return {.kind = YamlNode::kScalar, .text = std::move(text)}; }

YamlNode CellsNode(const v1::Map& map) {
  const std::string& cells = map.cells();
  if (cells.size() > kMostListedNumbers || cells.size() != size_t{map.width()} * map.height()) {
    return Text(absl::Base64Escape(cells));
  }
  YamlNode rows = {.kind = YamlNode::kList};
  for (size_t i = 0; i < cells.size(); ++i) {
    if (i % map.width() == 0) rows.items.push_back({.kind = YamlNode::kList, .flow = true});
    const int cell = static_cast<uint8_t>(cells[i]);
    rows.items.back().items.push_back(Word(absl::StrCat(cell == 255 ? -1 : cell)));
  }
  return rows;
}

YamlNode MessageNode(const Message& message);

// As lists, if it is small and they would read back as the same message.
std::optional<YamlNode> ArrayAsLists(const v1::Array& array) {
  const size_t size = array.values().size();
  const size_t columns = array.shape_size() == 2 ? array.shape(1) : 1;
  if (array.shape().empty() || array.shape_size() > 2 || size == 0 || size > kMostListedNumbers ||
      size != array.shape(0) * columns || !array.file().empty() || !array.key().empty() ||
      !array.columns().empty()) {
    return std::nullopt;
  }
  YamlNode rows = {.kind = YamlNode::kList, .flow = array.shape_size() == 1};
  for (size_t i = 0; i < size; ++i) {
    if (!rows.flow && i % columns == 0)
      rows.items.push_back({.kind = YamlNode::kList, .flow = true});
    YamlNode& row = rows.flow ? rows : rows.items.back();
    row.items.push_back(Word(FormatNumber(array.values(i))));
  }
  return rows;
}

YamlNode ValueNode(const FieldValue& value) {
  switch (value.field.type()) {
    case Field::TYPE_MESSAGE:
      return MessageNode(value.AsMessage());
    case Field::TYPE_STRING:
      return Text(value.AsString());
    case Field::TYPE_BYTES:
      return CellsNode(dynamic_cast<const v1::Map&>(value.message));
    case Field::TYPE_DOUBLE:
      return Word(FormatNumber(value.AsDouble()));
    case Field::TYPE_BOOL:
      return Word(value.AsBool() ? "true" : "false");
    case Field::TYPE_ENUM:
      if (const auto* known = value.field.enum_type()->FindValueByNumber(value.AsUnsigned())) {
        return Word(ShortName(*known));
      }
      [[fallthrough]];
    default:
      return Word(absl::StrCat(value.AsUnsigned()));
  }
}

YamlNode FieldNode(const Message& message, const Field& field) {
  if (!field.is_repeated()) return ValueNode({message, field});
  if (const auto* array = dynamic_cast<const v1::Array*>(&message);
      array != nullptr && field.name() == "values")
    return Text(PackValues(*array));
  YamlNode node = {.kind = field.is_map() ? YamlNode::kMapping : YamlNode::kList};
  if (field.is_map()) {
    for (const auto& [key, value] : SortedEntries(message, field)) {
      node.keys.push_back(Text(key));
      node.items.push_back(ValueNode(value));
    }
  } else {
    for (int i = 0; i < message.GetReflection()->FieldSize(message, &field); ++i) {
      node.items.push_back(ValueNode({message, field, i}));
    }
  }
  return node;
}

YamlNode MessageNode(const Message& message) {
  if (const auto* array = dynamic_cast<const v1::Array*>(&message)) {
    if (std::optional<YamlNode> lists = ArrayAsLists(*array)) return *std::move(lists);
  }
  const auto field = [&](int i) { return FieldNode(message, *message.GetDescriptor()->field(i)); };
  const Shorthand shorthand = ShorthandOf(message);
  if (shorthand == Shorthand::kList) return field(0);
  if (shorthand == Shorthand::kPair)
    return {.kind = YamlNode::kList, .items = {field(0), field(1)}};
  YamlNode node = {.kind = YamlNode::kMapping};
  for (const Field* set : SetFields(message)) {
    node.keys.push_back(Word(set->name()));
    node.items.push_back(field(set->index()));
  }
  return node;
}

// Whether the text means itself without quotes, outside brackets.
bool CanBeBare(absl::string_view text) {
  if (IsYamlNull(text) || text.back() == ' ' || absl::EndsWithIgnoreCase(text, ".inf"))
    return false;
  absl::string_view start = absl::StripPrefix(text, "-");
  return !start.empty() && (absl::ascii_isalnum(start[0]) || start[0] == '(' || start[0] == '_') &&
         std::ranges::all_of(text, [](char c) {
           return absl::ascii_isalnum(c) || absl::StrContains(" _.,;'+-*/^@()<>=!", c);
         });
}

// Whether the text reads back the same from the indented lines after a `|`.
bool CanBeLiteral(absl::string_view text) {
  return absl::StrContains(text, '\n') && !absl::ascii_isspace(text[0]) &&
         !absl::EndsWith(text, "\n\n") && !absl::StrContains(text, " \n") && text.back() != ' ' &&
         std::ranges::none_of(text, [](char c) { return absl::ascii_iscntrl(c) && c != '\n'; });
}

std::string Scalar(const YamlNode& node) {
  if (node.plain || CanBeBare(node.text)) return node.text;
  std::string quoted = "\"";
  for (const char c : node.text) {
    if (absl::ascii_iscntrl(c)) {
      absl::StrAppendFormat(&quoted, "\\x%02x", c);
    } else {
      if (c == '"' || c == '\\') quoted += '\\';
      quoted += c;
    }
  }
  return quoted + '"';
}

// The node in brackets, unless that is too long, or would split or mangle an expression.
std::optional<std::string> OneLine(const YamlNode& node) {
  if (node.kind == YamlNode::kScalar) {
    if (node.text.find_first_of(",(\n") != std::string::npos) return std::nullopt;
    return node.text.size() > kBracketWidth ? std::nullopt : std::optional(Scalar(node));
  }
  std::string line;
  for (size_t i = 0; i < node.items.size(); ++i) {
    const std::optional<std::string> key = node.keys.empty() ? "" : OneLine(node.keys[i]);
    const std::optional<std::string> item = OneLine(node.items[i]);
    if (!key || !item) return std::nullopt;
    absl::StrAppend(&line, i > 0 ? ", " : "", *key, key->empty() ? "" : ": ", *item);
    if (line.size() > kBracketWidth && !node.flow) return std::nullopt;
  }
  return node.kind == YamlNode::kList ? "[" + line + "]" : "{" + line + "}";
}

// Writes a list or mapping, one entry a line. The first line is already indented.
void WriteBlock(const YamlNode& node, const std::string& indent, std::string& out) {
  const std::string inner = indent + "  ";
  for (size_t i = 0; i < node.items.size(); ++i) {
    const YamlNode& item = node.items[i];
    absl::StrAppend(&out, i > 0 ? indent : "",
                    node.keys.empty() ? "-" : Scalar(node.keys[i]) + ":");
    const bool is_section = indent.empty() && !item.keys.empty();
    if (item.kind == YamlNode::kScalar && CanBeLiteral(item.text)) {
      out += item.text.ends_with('\n') ? " |\n" : " |-\n";
      for (absl::string_view line : absl::StrSplit(absl::StripSuffix(item.text, "\n"), '\n')) {
        absl::StrAppend(&out, line.empty() ? "" : inner, line, "\n");
      }
    } else if (item.kind == YamlNode::kScalar) {
      absl::StrAppend(&out, " ", Scalar(item), "\n");
    } else if (const std::optional<std::string> line = OneLine(item); line && !is_section) {
      absl::StrAppend(&out, " ", *line, "\n");
    } else {
      out += node.keys.empty() ? " " : "\n" + inner;
      WriteBlock(item, inner, out);
    }
  }
}

}  // namespace

std::string ScenarioToYaml(const v1::Scenario& scenario) {
  std::string out;
  WriteBlock(MessageNode(v1::Scenario(scenario)), "", out);  // a copy, for SortedEntries
  return out.empty() ? "{}\n" : out;
}

}  // namespace feint
