#include "core/files/yaml_tree.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "core/errors/status_macros.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// YAML lets underscores group digits, as in 100_000.
std::string WithoutGrouping(absl::string_view text) {
  std::string digits;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool groups = text[i] == '_' && i > 0 && i + 1 < text.size() &&
                        absl::ascii_isdigit(text[i - 1]) && absl::ascii_isdigit(text[i + 1]);
    if (!groups) digits += text[i];
  }
  return digits;
}

}  // namespace

const YamlNode* YamlNode::Find(absl::string_view key) const {
  const auto found = std::ranges::find_if(keys, [&](const YamlNode& k) { return k.text == key; });
  return found == keys.end() ? nullptr : &items[found - keys.begin()];
}

absl::Status YamlNode::Expected(absl::string_view what) const {
  std::string found = "no value";
  if (kind == kScalar) found = Quote(text);
  if (kind == kList) found = absl::StrCat("a list of ", items.size());
  if (kind == kMapping) found = "a mapping";
  return absl::InvalidArgumentError(absl::StrCat("expected ", what, ", found ", found));
}

absl::StatusOr<std::string> YamlNode::AsText() const {
  if (kind != kScalar) return Expected("text or an expression");
  if (IsUtf8(text)) return text;
  return absl::InvalidArgumentError(Quote(text) + " is not UTF-8; save the file as UTF-8");
}

absl::StatusOr<double> YamlNode::AsNumber() const {
  const std::optional<double> number = ParseNumber(WithoutGrouping(text));
  if (!number) return Expected("a number");
  return *number;
}

absl::StatusOr<uint64_t> YamlNode::AsWholeNumber(uint64_t max) const {
  if (uint64_t whole = 0; absl::SimpleAtoi(text, &whole) && whole <= max) return whole;
  const double number = AsNumber().value_or(-1);
  if (number < 0 || number != std::floor(number)) return Expected("a whole number, 0 or more");
  if (number >= static_cast<double>(max) + 1) return Expected(absl::StrCat("at most ", max));
  return static_cast<uint64_t>(number);
}

absl::StatusOr<bool> YamlNode::AsBool() const {
  if (bool value = false; absl::SimpleAtob(text, &value)) return value;
  if (absl::EqualsIgnoreCase(text, "on")) return true;
  if (absl::EqualsIgnoreCase(text, "off")) return false;
  return Expected("true or false");
}

bool IsYamlNull(absl::string_view text) {
  return text.empty() || text == "~" || text == "null" || text == "Null" || text == "NULL";
}

}  // namespace feint
