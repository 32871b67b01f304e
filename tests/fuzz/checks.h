// What every fuzz target asks of the code, besides not crashing.
#ifndef FEINT_TESTS_FUZZ_CHECKS_H_
#define FEINT_TESTS_FUZZ_CHECKS_H_

#include <cstdlib>
#include <iostream>

#include "absl/status/statusor.h"
#include "feint/host/text_file.h"

namespace feint {

inline void Require(bool holds, absl::string_view what, absl::string_view detail = "") {
  if (holds) return;
  std::cerr << "expected " << what << "\n" << detail << "\n";
  std::abort();
}

// Whether there is a value. An error must blame the input or the load, in words that gRPC can
// carry.
template <typename T>
bool Accepted(const absl::StatusOr<T>& result) {
  const absl::Status& status = result.status();
  if (status.ok()) return true;
  Require(absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status) ||
              absl::IsDeadlineExceeded(status) || absl::IsUnavailable(status),
          "an error that is not internal", status.ToString());
  Require(!status.message().empty() && status.message().size() < 4000 && IsUtf8(status.message()),
          "a short message in UTF-8", status.message());
  return false;
}

}  // namespace feint

// Defines the body of a fuzz target, which gets its `input`.
#define FEINT_FUZZ_TARGET(input)                                         \
  static void Fuzz(absl::string_view);                                   \
  extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) { \
    Fuzz({data, size});                                                  \
    return 0;                                                            \
  }                                                                      \
  static void Fuzz(absl::string_view input)  // NOLINT(bugprone-macro-parentheses)

#endif  // FEINT_TESTS_FUZZ_CHECKS_H_
