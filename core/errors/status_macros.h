#ifndef FEINT_CORE_ERRORS_STATUS_MACROS_H_
#define FEINT_CORE_ERRORS_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

// Returns from the enclosing function unless the absl::Status is OK.
#define FEINT_RETURN_IF_ERROR(expression)                               \
  do {                                                                  \
    if (absl::Status feint_status = (expression); !feint_status.ok()) { \
      return feint_status;                                              \
    }                                                                   \
  } while (false)

// Moves the value of an absl::StatusOr to `target`, which may be a declaration, or returns its
// error from the enclosing function.
#define FEINT_ASSIGN_OR_RETURN(target, ...) \
  FEINT_ASSIGN_OR_RETURN_VIA(FEINT_JOIN(feint_result_, __LINE__), target, __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define FEINT_ASSIGN_OR_RETURN_VIA(result, target, ...) \
  auto result = (__VA_ARGS__);                          \
  if (!result.ok()) return std::move(result).status();  \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define FEINT_JOIN(a, b) FEINT_JOIN_EXPANDED(a, b)
#define FEINT_JOIN_EXPANDED(a, b) a##b

#endif  // FEINT_CORE_ERRORS_STATUS_MACROS_H_
