// Reads the values of flags. Each function throws std::invalid_argument, saying what it expected.
#ifndef FEINT_CLIENT_CLI_VALUES_H_
#define FEINT_CLIENT_CLI_VALUES_H_

#include <cstdint>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"

namespace feint::cli {

// Any number: the model says which ones it cannot use.
double ParseNumber(absl::string_view text);

// A number above 0 and at most `most`.
double ParsePositive(absl::string_view text, double most);

// "1,-2.5", "1, -2.5" or "[1, -2.5]".
std::vector<double> ParseNumbers(absl::string_view text);

// A whole number, which may be written as 1e6.
uint64_t ParseCount(absl::string_view text, uint64_t least,
                    uint64_t most = std::numeric_limits<uint64_t>::max());

// The text before and after the first '='. `form` is what a message says was expected.
std::pair<std::string, std::string> SplitSetting(absl::string_view text, absl::string_view form);

// NAME=VALUE.
std::pair<std::string, double> ParseSetting(absl::string_view text);

// The index of one of `names`, in any letter case.
int ParseChoice(absl::string_view text, const std::vector<std::string>& names);

// The short names of an enum's values from 1 on.
std::vector<std::string> Choices(const google::protobuf::EnumDescriptor& type);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_VALUES_H_
