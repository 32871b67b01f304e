// ParseYaml. It listens to yaml-cpp's events, since that library's own tree has no bound on size
// and can hold cycles.
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <istream>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "core/files/yaml_hints.h"
#include "core/files/yaml_input.h"
#include "core/files/yaml_tree.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

using YAML::anchor_t;
using YAML::Mark;
using Style = YAML::EmitterStyle::value;

// Only an exception stops yaml-cpp's parser. ParseYaml catches it.
template <typename... Parts>
[[noreturn]] void Refuse(const Mark& mark, const Parts&... parts) {
  throw YAML::ParserException(mark, absl::StrCat(parts...));
}

// Replaces each `<<: *anchor` with those of the anchor's entries that the mapping lacks.
void ExpandMergeKeys(YamlNode& mapping) {
  if (mapping.Find("<<") == nullptr) return;
  std::vector<YamlNode> keys = std::exchange(mapping.keys, {});
  std::vector<YamlNode> items = std::exchange(mapping.items, {});
  std::set<std::string> present;
  for (const YamlNode& key : keys) present.insert(key.text);
  const auto keep = [&](YamlNode& key, YamlNode& item) {
    mapping.keys.push_back(std::move(key));
    mapping.items.push_back(std::move(item));
  };
  for (size_t i = 0; i < keys.size(); ++i) {
    YamlNode& item = items[i];
    if (keys[i].text != "<<" || !keys[i].plain || item.kind != YamlNode::kMapping) {
      keep(keys[i], item);
      continue;
    }
    for (size_t j = 0; j < item.keys.size(); ++j) {
      if (present.insert(item.keys[j].text).second) keep(item.keys[j], item.items[j]);
    }
  }
}

// Builds a YamlNode from the parser's events, and stops the parser once a limit is passed.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(absl::string_view text, YamlInput& input, size_t most_values)
      : text_(text),
        input_(input),
        most_values_(most_values),
        most_bytes_(limits::kYamlBytes * most_values / limits::kYamlValues) {}

  YamlNode TakeRoot() { return std::move(root_); }

  void OnDocumentStart(const Mark& mark) override {
    // At a stray comma the parser would report empty documents for ever.
    if (mark.pos == std::exchange(document_start_, mark.pos)) Refuse(mark, "unexpected text");
    anchors_.clear();
  }
  void OnDocumentEnd() override {}

  void OnNull(const Mark& mark, anchor_t anchor) override {
    const absl::string_view rest = absl::ClippedSubstr(text_, mark.pos);
    const absl::string_view word = rest.substr(0, rest.find_first_of(" \t\r\n,]}"));
    Add(mark, {.plain = !word.empty() && IsYamlNull(word), .line = mark.line + 1}, anchor);
  }
  void OnScalar(const Mark& mark, const std::string& tag, anchor_t anchor,
                const std::string& value) override {
    // YAML would drop the start of an expression such as `!done` as a tag.
    const bool tagged = tag == "!" ? absl::StartsWith(absl::ClippedSubstr(text_, mark.pos), "!")
                                   : tag != "?" && !tag.starts_with("tag:yaml.org,2002:");
    if (tagged) Refuse(mark, "YAML takes ", Quote(tag), " for a tag; to negate, write 'not'");
    Add(mark,
        {.kind = YamlNode::kScalar, .plain = tag == "?", .line = mark.line + 1, .text = value},
        anchor);
  }
  void OnAlias(const Mark& mark, anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) Refuse(mark, "an alias refers to a value that contains it");
    Charge(mark, found->second, open_.size());
    Attach(mark, found->second);
  }

  void OnSequenceStart(const Mark& mark, const std::string&, anchor_t anchor,
                       Style style) override {
    Open(mark, YamlNode::kList, anchor, style);
  }
  void OnMapStart(const Mark& mark, const std::string&, anchor_t anchor, Style style) override {
    Open(mark, YamlNode::kMapping, anchor, style);
  }
  void OnSequenceEnd() override { Close(); }
  void OnMapEnd() override { Close(); }

 private:
  struct Collection {
    Mark mark;
    YamlNode node;
    anchor_t anchor;
  };

  void Open(const Mark& mark, YamlNode::Kind kind, anchor_t anchor, Style style) {
    const YamlNode node = {.kind = kind, .flow = style == Style::Flow, .line = mark.line + 1};
    Charge(mark, node, open_.size());
    open_.push_back({mark, node, anchor});
  }

  void Close() {
    Collection closed = std::move(open_.back());
    open_.pop_back();
    closed.node.items.resize(std::max(closed.node.items.size(), closed.node.keys.size()));
    ExpandMergeKeys(closed.node);
    Attach(closed.mark, std::move(closed.node), closed.anchor);
  }

  void Add(const Mark& mark, YamlNode leaf, anchor_t anchor) {
    Charge(mark, leaf, open_.size());
    Attach(mark, std::move(leaf), anchor);
  }

  void Attach(const Mark& mark, YamlNode node, anchor_t anchor = YAML::NullAnchor) {
    if (anchor != YAML::NullAnchor) {
      Charge(mark, node, open_.size());
      anchors_[anchor] = node;
    }
    if (!open_.empty()) {
      YamlNode& parent = open_.back().node;
      const bool is_key =
          parent.kind == YamlNode::kMapping && parent.keys.size() == parent.items.size();
      (is_key ? parent.keys : parent.items).push_back(std::move(node));
      if (parent.items.size() > limits::kYamlEntries && !InCells()) {
        Refuse(mark, "a list or mapping has over ", limits::kYamlEntries, " entries");
      }
    } else if (node.kind != YamlNode::kNull) {
      if (root_.kind != YamlNode::kNull) {
        Refuse(mark, "a second document starts here; a file holds only one");
      }
      root_ = std::move(node);
    }
  }

  // Whether the innermost open collection is the value of a key `cells`.
  bool InCells() const {
    if (open_.size() < 2) return false;
    const YamlNode& parent = open_[open_.size() - 2].node;
    return !parent.keys.empty() && parent.keys.back().text == "cells";
  }

  // Counts a value, or a copy of one, against the limits.
  void Charge(const Mark& mark, const YamlNode& node, size_t depth) {
    input_.NoteProgress();
    bytes_ += node.text.size();
    if (depth > limits::kYamlDepth) Refuse(mark, "values nest over ", limits::kYamlDepth, " deep");
    if (++values_ > most_values_ || bytes_ > most_bytes_) {
      Refuse(mark, "with its aliases expanded, the file has over ", most_values_, " values or ",
             most_bytes_ >> 20, " MiB");
    }
    for (const YamlNode& key : node.keys) Charge(mark, key, depth + 1);
    for (const YamlNode& item : node.items) Charge(mark, item, depth + 1);
  }

  absl::string_view text_;
  YamlInput& input_;
  const size_t most_values_;
  const size_t most_bytes_;
  YamlNode root_;
  std::vector<Collection> open_;
  std::map<anchor_t, YamlNode> anchors_;
  int document_start_ = -1;
  size_t values_ = 0;
  size_t bytes_ = 0;
};

// JSON escapes a character past U+FFFF as two halves, which yaml-cpp refuses. The single escape
// that replaces them is shorter.
std::string JoinSurrogates(absl::string_view json) {
  constexpr uint32_t kHighSurrogate = 0xd800;
  constexpr uint32_t kLowSurrogate = 0xdc00;
  constexpr size_t kEscapeBytes = 6;
  std::string joined;
  for (size_t at = 0; (at = json.find('\\')) != json.npos;) {
    absl::StrAppend(&joined, json.substr(0, at));
    json.remove_prefix(at);
    // The 10 bits that the \uXXXX at `start` adds to `base`, or -1 if it is not such a surrogate.
    const auto half = [&](size_t start, uint32_t base) {
      uint32_t code = 0;
      const bool is_escape = absl::ClippedSubstr(json, start, 2) == "\\u" &&
                             absl::SimpleHexAtoi(json.substr(start + 2, 4), &code);
      return is_escape && (code & ~0x3ffU) == base ? static_cast<int>(code - base) : -1;
    };
    const int high = half(0, kHighSurrogate);
    const int low = half(kEscapeBytes, kLowSurrogate);
    const bool is_pair = high >= 0 && low >= 0;
    const absl::string_view escape = json.substr(0, is_pair ? 2 * kEscapeBytes : 2);
    joined += escape.size() == 2 * kEscapeBytes
                  ? absl::StrFormat("\\U%08x", 0x10000 + (high << 10) + low)
                  : std::string(escape);
    json.remove_prefix(escape.size());
  }
  return joined.append(json.data(), json.size());
}

// Empty if yaml-cpp read too far ahead.
std::optional<absl::StatusOr<YamlNode>> TryToParse(const std::string& text, absl::string_view name,
                                                   size_t most_values) {
  // yaml-cpp notices an unclosed quotation mark only if the last line has no end.
  YamlInput input(text + "#");
  std::istream stream(&input);
  TreeBuilder builder(text, input, most_values);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) continue;
  } catch (const YAML::Exception& error) {
    if (!input.cut_short()) return ExplainYamlError(error.msg, error.mark.line, text, name);
  }
  if (input.cut_short()) return std::nullopt;
  return builder.TakeRoot();
}

}  // namespace

absl::StatusOr<YamlNode> ParseYaml(absl::string_view bytes, absl::string_view name,
                                   size_t most_values) {
  if (most_values == 0) most_values = limits::kYamlValues;
  FEINT_ASSIGN_OR_RETURN(std::string text, DecodeText(bytes, name));
  // A quick bound on the number of values. Base64 is not counted.
  const size_t marks = std::ranges::count_if(
      text, [](char c) { return absl::ascii_ispunct(c) && c != '+' && c != '/'; });
  if (marks > limits::kYamlValues) {
    return FieldError(name, "the file has over ", limits::kYamlValues,
                      " punctuation marks; give a large map as ros_map or in base64");
  }
  if (absl::StartsWith(absl::StripLeadingAsciiWhitespace(text), "{")) text = JoinSurrogates(text);

  if (auto tree = TryToParse(text, name, most_values)) return *std::move(tree);
  if (auto tree = TryToParse(MoveBracketsUp(text), name, most_values)) return *std::move(tree);
  return FieldError(name, "one entry of a list has over ", limits::kYamlLookahead,
                    " brackets, commas, colons and quotation marks");
}

}  // namespace feint
