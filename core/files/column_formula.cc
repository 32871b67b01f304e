#include "core/files/column_formula.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/errors/status_macros.h"
#include "core/expression/evaluator.h"
#include "core/expression/parser.h"
#include "feint/host/limits.h"

namespace feint {

struct ColumnFormula::Parts {
  Graph graph;
  Surroundings no_surroundings;
  std::vector<size_t> positions;
  Nodes inputs;
  Nodes order;
  NodeId result = kNoNode;
  std::optional<Evaluator> evaluator;
};

absl::StatusOr<ColumnFormula> ColumnFormula::Parse(absl::string_view text, const FindColumn& find) {
  // The parser knows no backticks, so each name in them is replaced by an identifier.
  const std::vector<std::string> pieces = absl::StrSplit(text, '`');
  if (pieces.size() % 2 == 0) return absl::InvalidArgumentError("a backtick is never closed");
  std::map<std::string, std::string> quoted;
  std::string plain;
  for (size_t i = 0; i < pieces.size(); ++i) {
    const std::string stand_in = absl::StrCat("_column_", i / 2 + 1);
    if (i % 2 == 1) quoted[stand_in] = pieces[i];
    absl::StrAppend(&plain, i % 2 == 1 ? " " + stand_in + " " : pieces[i]);
  }

  const auto parts = std::make_shared<Parts>();
  Scope scope;
  FEINT_ASSIGN_OR_RETURN(const std::vector<Token> tokens, Tokenize(plain));
  for (size_t i = 0; i + 1 < tokens.size(); ++i) {
    const std::string name(tokens[i].text);
    const bool is_value = tokens[i].kind == Token::Kind::kName && tokens[i + 1].text != "(";
    if (!is_value || IsReserved(name) || scope.names.contains(name)) continue;
    const std::string& column = quoted.contains(name) ? quoted[name] : name;
    const std::optional<size_t> position = find(column);
    if (!position) return absl::NotFoundError(column);
    parts->positions.push_back(*position);
    scope.names[name].value = parts->inputs.emplace_back(parts->graph.Input(name, kOnState));
  }
  TensorAlgebra algebra(parts->graph, limits::kTerms);
  FEINT_ASSIGN_OR_RETURN(const Tensor value, ParseExpression(plain, scope, algebra));
  if (value.entries.size() != 1 || !scope.call_start.empty())
    return absl::InvalidArgumentError("expected one number, computed from its own row");
  parts->result = value.entries[0];
  parts->order = parts->graph.Needed({parts->result});
  parts->evaluator.emplace(parts->graph, parts->no_surroundings);
  return ColumnFormula(parts);
}

const std::vector<size_t>& ColumnFormula::inputs() const { return parts_->positions; }

double ColumnFormula::Evaluate(std::span<const double> inputs) const {
  Evaluator& evaluator = *parts_->evaluator;  // NOLINT(bugprone-unchecked-optional-access)
  evaluator.Set(parts_->inputs, inputs);
  evaluator.Run(parts_->order);
  return evaluator[parts_->result];
}

}  // namespace feint
