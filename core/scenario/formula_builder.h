#ifndef FEINT_CORE_SCENARIO_FORMULA_BUILDER_H_
#define FEINT_CORE_SCENARIO_FORMULA_BUILDER_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/expression/graph.h"
#include "core/expression/parser.h"

namespace feint {

// A condition on a field's value, which parameters or the state may decide.
struct Requirement {
  std::string field;
  std::string rule;  // such as "must not be negative"
  NodeId holds;
  NodeId shown;  // the value to put in the message, or kNoNode
};

// Turns the fields of one scenario into nodes of one graph. Errors start with the field.
class FormulaBuilder {
 public:
  FormulaBuilder(Graph& graph, std::vector<Requirement>& requirements, NodeId elapsed);

  Graph& graph() { return graph_; }

  // Gives a new name its meaning.
  absl::Status Declare(const std::string& field, const std::string& name, Scope::Meaning meaning);
  absl::StatusOr<NodeId> DeclareInput(const std::string& field, const std::string& name,
                                      Dependence dependence);

  // Declares a name that the language itself defines.
  void Predeclare(const std::string& name, NodeId value);

  // Declares and parses the entries of `let`, which may use each other in any order.
  absl::Status Define(const std::map<std::string, std::string>& definitions);

  // An expression that uses no kind of input in `forbidden`.
  absl::StatusOr<NodeId> Parse(const std::string& field, const std::string& text,
                               Dependence forbidden);

  // What the expressions parsed so far need when a call starts.
  const CallStart& call_start() const { return scope_.call_start; }

  void Require(Requirement requirement);

  // Requires a value to be finite and not negative. The result is NaN where it is negative.
  NodeId NonNegative(const std::string& field, NodeId value,
                     const std::string& rule = "must be finite and not negative");

 private:
  Graph& graph_;
  std::vector<Requirement>& requirements_;
  Scope scope_;
  std::map<std::string, std::string> declared_in_;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_FORMULA_BUILDER_H_
