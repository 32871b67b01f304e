#ifndef FEINT_CORE_SCENARIO_FORMULA_BUILDER_H_
#define FEINT_CORE_SCENARIO_FORMULA_BUILDER_H_

#include <map>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/expression/graph.h"
#include "core/expression/parser.h"
#include "core/scenario/variables.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// A condition on a field's value, which parameters or the state may decide.
struct Requirement {
  std::string field;
  std::string rule;  // such as "must not be negative"
  NodeId holds;
  NodeId shown;  // the value to put in the message, or kNoNode
};

// The inputs that are known only once the action is chosen. What is computed before that may not
// use them.
inline constexpr Dependence kAfterActing = kOnControl | kOnDisturbance;

// How much of an expression an error about its shape quotes.
inline constexpr size_t kQuotedExpressionBytes = 120;

// Checks that `name` may name a value, a function, an argument or a label.
absl::Status CheckName(const std::string& field, const std::string& name);

// The same for the keys of constraints or cost terms. No expression refers to those, so they are
// only labels.
absl::Status CheckLabels(const char* field, const Named<std::string>& map);

// Turns the fields of one scenario into nodes of one graph. Errors start with the field.
class FormulaBuilder {
 public:
  FormulaBuilder(Graph& graph, std::vector<Requirement>& requirements, NodeId elapsed);

  Graph& graph() { return graph_; }

  // Gives a new name its meaning.
  absl::Status Declare(const std::string& field, const std::string& name, Scope::Meaning meaning);

  // Declares each variable and each entry of a vector, and returns an input for each entry.
  // `field_of` takes a variable's index and name.
  absl::StatusOr<Nodes> DeclareInputs(
      const Variables& variables, Dependence dependence,
      absl::FunctionRef<std::string(size_t, const std::string&)> field_of);

  // Declares a name that the language itself defines, unless the scenario has already taken it.
  void Predeclare(const std::string& name, NodeId value);

  // Declares `functions`, and declares and parses the entries of `let`. They may use each other in
  // any order. The messages must outlive this.
  absl::Status Define(const Named<v1::Function>& functions, const Named<std::string>& definitions);

  // Each parses an expression that may use no kind of input in `forbidden`. ParseTensor takes any
  // shape, and Parse a scalar. ParseVector takes `size` entries, or a scalar, which it repeats.
  absl::StatusOr<Tensor> ParseTensor(const std::string& field, const std::string& text,
                                     Dependence forbidden);
  absl::StatusOr<NodeId> Parse(const std::string& field, const std::string& text,
                               Dependence forbidden);
  absl::StatusOr<Nodes> ParseVector(const std::string& field, const std::string& text, size_t size,
                                    Dependence forbidden);

  absl::Status CheckSize(const std::string& field) const;  // of the graph
  bool HasFixedRows(int array) const { return algebra_.HasFixedRows(array); }

  // What the expressions parsed so far need when a call starts.
  const CallStart& call_start() const { return scope_.call_start; }

  // Adds a condition to check once its inputs are known, unless it is constant and true.
  void Require(Requirement requirement);

  // Requires a value to be finite and not negative. The result is NaN where it is negative.
  NodeId NonNegative(const std::string& field, NodeId value,
                     const std::string& rule = "must be finite and not negative");

 private:
  absl::Status CheckNewName(const std::string& field, const std::string& name);
  absl::Status DeclareFunction(const std::string& name, const v1::Function& function);
  absl::Status DefineValue(const std::string& name, const std::string& text);
  absl::StatusOr<Tensor> ParseUnexpanded(const std::string& field, const std::string& text);
  absl::Status CheckAllowed(const std::string& field, NodeId root, Dependence forbidden) const;

  Graph& graph_;
  TensorAlgebra algebra_;
  std::vector<Requirement>& requirements_;
  Scope scope_;
  std::map<std::string, std::string> declared_in_;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_FORMULA_BUILDER_H_
