// Output for people.
#ifndef FEINT_CLIENT_JOBS_OUTPUT_TEXT_H_
#define FEINT_CLIENT_JOBS_OUTPUT_TEXT_H_

#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"

namespace feint::jobs {

// Rows of cells. Rows may differ in length.
using Table = std::vector<std::vector<std::string>>;

// Writes aligned columns to standard output.
void Print(const Table& table);

Table Transposed(const Table& table);

template <typename Strings>
void Warn(const Strings& warnings) {
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << '\n';
}

// Four significant digits, or all the digits before the point.
std::string Number(double value);

// Shows the mean to the second digit of its standard error.
std::string WithError(double mean, double error, const char* unit = "");

std::string Percent(double fraction);

// In µs, ms or s.
std::string Duration(double seconds);

// "1 episode" or "2 episodes".
std::string Count(uint64_t count, absl::string_view noun);

// A user's text on one line, with no control characters, cut to about `max_bytes`.
std::string OneLine(absl::string_view text, size_t max_bytes = 80);

// The name that files use for an enum's value: "exact" for METHOD_EXACT.
std::string ShortName(const google::protobuf::EnumDescriptor& type, int number);

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_OUTPUT_TEXT_H_
