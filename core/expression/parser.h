#ifndef FEINT_CORE_EXPRESSION_PARSER_H_
#define FEINT_CORE_EXPRESSION_PARSER_H_

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/expression/call_start.h"
#include "core/expression/graph.h"

namespace feint {

inline constexpr int kMaxExpressionDepth = 100;

// The names that an expression may use, besides the language's own.
struct Scope {
  // A value, or the subject of queries.
  struct Meaning {
    NodeId value = kNoNode;
    Subject subject = Subject::kNone;
    int index = 0;  // in the Surroundings
  };

  std::map<std::string, Meaning> names;

  // The steps for which regions have moved. Needed if there are regions.
  NodeId elapsed = kNoNode;

  // Parsing adds to this.
  CallStart call_start;
};

// Adds an expression to the graph. From loosest to tightest: or, and, not, comparisons (which
// chain, as in 0 < x < 1), + -, * /, unary - and +, ^ (right to left).
absl::StatusOr<NodeId> ParseExpression(absl::string_view text, Scope& scope, Graph& graph);

// Whether a scenario may not define `name`. Functions that came after format 1's first release are
// not reserved: a scenario may use their names, and a call is told from a value by its '('.
bool IsReserved(absl::string_view name);

}  // namespace feint

#endif  // FEINT_CORE_EXPRESSION_PARSER_H_
