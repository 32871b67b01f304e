#include "client/cli/values.h"

#include <cmath>
#include <stdexcept>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/jobs/output/text.h"
#include "core/errors/messages.h"

namespace feint::cli {
namespace {

template <typename... Parts>
[[noreturn]] void Refuse(absl::string_view text, const Parts&... expected) {
  throw std::invalid_argument(absl::StrCat("expected ", expected..., ", got ", Quote(text)));
}

}  // namespace

double ParseNumber(absl::string_view text) {
  double value = 0;
  if (!absl::SimpleAtod(text, &value)) Refuse(text, "a number");
  return value;
}

double ParsePositive(absl::string_view text, double most) {
  const double value = ParseNumber(text);
  if (!(value > 0 && value <= most)) Refuse(text, "a number above 0 and at most ", most);
  return value;
}

std::vector<double> ParseNumbers(absl::string_view text) {
  if (absl::StartsWith(text, "[") && absl::EndsWith(text, "]")) {
    text = text.substr(1, text.size() - 2);
  }
  std::vector<double> values;
  for (const absl::string_view entry : absl::StrSplit(text, ',')) {
    if (!absl::SimpleAtod(entry, &values.emplace_back())) {
      Refuse(text, "numbers with commas between");
    }
  }
  return values;
}

uint64_t ParseCount(absl::string_view text, uint64_t least, uint64_t most) {
  constexpr double kLargestExactInteger = 0x1p53;  // in a double
  uint64_t count = 0;
  bool whole = absl::SimpleAtoi(text, &count);
  if (double value = 0; !whole && absl::SimpleAtod(text, &value)) {
    whole = value >= 0 && value <= kLargestExactInteger && value == std::floor(value);
    if (whole) count = static_cast<uint64_t>(value);
  }
  if (!whole || count < least || count > most) {
    Refuse(text, "a whole number from ", least, " to ", most);
  }
  return count;
}

std::pair<std::string, std::string> SplitSetting(absl::string_view text, absl::string_view form) {
  const size_t equals = text.find('=');
  if (equals == text.npos) Refuse(text, form);
  return {std::string(text.substr(0, equals)), std::string(text.substr(equals + 1))};
}

std::pair<std::string, double> ParseSetting(absl::string_view text) {
  const size_t equals = text.find('=');
  double value = 0;
  if (equals == text.npos || !absl::SimpleAtod(text.substr(equals + 1), &value)) {
    Refuse(text, "NAME=NUMBER");
  }
  return {std::string(absl::StripAsciiWhitespace(text.substr(0, equals))), value};
}

int ParseChoice(absl::string_view text, const std::vector<std::string>& names) {
  for (size_t i = 0; i < names.size(); ++i) {
    if (absl::EqualsIgnoreCase(text, names[i])) return i;
  }
  Refuse(text, "one of ", absl::StrJoin(names, ", "));
}

std::vector<std::string> Choices(const google::protobuf::EnumDescriptor& type) {
  std::vector<std::string> names;
  for (int i = 1; i < type.value_count(); ++i) names.push_back(jobs::ShortName(type, i));
  return names;
}

}  // namespace feint::cli
