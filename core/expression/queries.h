#ifndef FEINT_CORE_EXPRESSION_QUERIES_H_
#define FEINT_CORE_EXPRESSION_QUERIES_H_

#include <span>

#include "absl/status/statusor.h"
#include "core/expression/scope.h"

namespace feint {

// An argument of a call: a scalar, or the name of a region, route or map.
struct Argument {
  Scope::Meaning meaning;
  absl::string_view name;  // of a subject
};

// The functions that take regions, routes and maps, and at_start().
const std::vector<std::string>& QueryNames();

// Adds a call of one of them to the graph. The error gives the forms that the function has.
absl::StatusOr<NodeId> BuildQuery(absl::string_view name, std::span<const Argument> arguments,
                                  Scope& scope, Graph& graph);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_QUERIES_H_
