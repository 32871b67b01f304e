#include "client/jobs/output/text.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/errors/messages.h"

namespace feint::jobs {
namespace {

// Counts the bytes that do not continue a UTF-8 character.
size_t Characters(const std::string& utf8) {
  return std::count_if(utf8.begin(), utf8.end(), [](char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

void Print(const Table& table) {
  std::vector<size_t> widths;
  for (const auto& row : table) {
    widths.resize(std::max(widths.size(), row.size()));
    // A row's last cell may run on.
    for (size_t i = 0; i + 1 < row.size(); ++i) widths[i] = std::max(widths[i], Characters(row[i]));
  }
  for (const auto& row : table) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      line += row[i];
      if (i + 1 < row.size()) line.append(widths[i] - Characters(row[i]) + 2, ' ');
    }
    std::cout << absl::StripTrailingAsciiWhitespace(line) << '\n';
  }
}

Table Transposed(const Table& table) {
  Table columns;
  for (const auto& row : table) {
    columns.resize(std::max(columns.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) columns[i].push_back(row[i]);
  }
  return columns;
}

std::string Number(double value) {
  const bool whole = std::abs(value) >= 1e3 && std::abs(value) < 1e12;
  // Adding 0.0 turns -0 into 0.
  return whole ? absl::StrFormat("%.0f", value) : absl::StrFormat("%.4g", value + 0.0);
}

std::string WithError(double mean, double error, const char* unit) {
  if (std::isnan(mean)) return "-";
  if (!(error > 0)) return Number(mean) + unit;
  const int decimals = std::max<int>(1 - std::floor(std::log10(error)), 0);
  // Beyond these, fixed notation is too long.
  constexpr int kMostDecimals = 5;
  constexpr double kLargestFixed = 1e9;
  if (decimals > kMostDecimals || std::abs(mean) > kLargestFixed)
    return Number(mean) + unit + " ± " + Number(error);
  return absl::StrFormat("%.*f%s ± %.*f%s", decimals, mean, unit, decimals, error, unit);
}

std::string Percent(double fraction) { return absl::StrFormat("%.3g%%", 100 * fraction); }

std::string Duration(double seconds) {
  // From 999.5 on, three digits would round to 1e+03, so the next unit starts there.
  if (seconds < 0.9995e-3) return absl::StrFormat("%.3g µs", seconds * 1e6);
  if (seconds < 0.9995) return absl::StrFormat("%.3g ms", seconds * 1e3);
  return Number(seconds) + " s";
}

std::string Count(uint64_t count, absl::string_view noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

std::string OneLine(absl::string_view text, size_t max_bytes) {
  const std::string quoted =
      Quote(absl::StrReplaceAll(absl::StripAsciiWhitespace(text), {{"\r\n", " "}, {"\n", " "}}),
            max_bytes);
  return quoted.substr(1, quoted.size() - 2);
}

std::string ShortName(const google::protobuf::EnumDescriptor& type, int number) {
  const google::protobuf::EnumValueDescriptor* value = type.FindValueByNumber(number);
  if (value == nullptr) return absl::StrCat(number);  // from a newer server
  return absl::AsciiStrToLower(value->name().substr(value->name().find('_') + 1));
}

}  // namespace feint::jobs
