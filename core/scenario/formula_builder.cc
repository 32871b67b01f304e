#include "core/scenario/formula_builder.h"

#include <algorithm>
#include <set>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/expression/tokens.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

using Uses = std::map<std::string, std::set<std::string>>;

// Every definition in `waiting` uses another that is there, so following them comes round.
absl::Status CycleError(const Uses& waiting) {
  constexpr size_t kShown = 10;
  std::vector<std::string> trail;
  std::string name = waiting.begin()->first;
  while (std::ranges::count(trail, name) == 0) {
    trail.push_back(name);
    name = *waiting.at(name).begin();
  }
  trail.erase(trail.begin(), std::ranges::find(trail, name));
  std::string cycle;
  for (size_t i = 0; i < std::min(trail.size(), kShown); ++i) cycle += trail[i] + " -> ";
  return FieldError("let." + name, "the definitions form a cycle: ", cycle,
                    trail.size() > kShown ? "... -> " : "", name);
}

}  // namespace

FormulaBuilder::FormulaBuilder(Graph& graph, std::vector<Requirement>& requirements, NodeId elapsed)
    : graph_(graph), requirements_(requirements), scope_{.elapsed = elapsed} {}

void FormulaBuilder::Predeclare(const std::string& name, NodeId value) {
  scope_.names[name] = {value};
}

absl::Status FormulaBuilder::Declare(const std::string& field, const std::string& name,
                                     Scope::Meaning meaning) {
  if (!IsName(name) || name.size() > limits::kNameBytes) {
    return FieldError(field, Quote(name), " is not a name: use up to ", limits::kNameBytes,
                      " letters, digits and '_', starting with a letter");
  }
  if (const auto earlier = declared_in_.find(name); earlier != declared_in_.end()) {
    return FieldError(field, Quote(name), " is already the name of ", earlier->second);
  }
  if (IsReserved(name) || scope_.names.contains(name)) {
    return FieldError(field, Quote(name),
                      " is built into the expression language; choose another name");
  }
  declared_in_[name] = field;
  scope_.names[name] = meaning;
  return absl::OkStatus();
}

absl::StatusOr<NodeId> FormulaBuilder::DeclareInput(const std::string& field,
                                                    const std::string& name,
                                                    Dependence dependence) {
  const NodeId input = graph_.Input(name, dependence);
  FEINT_RETURN_IF_ERROR(Declare(field, name, {input}));
  return input;
}

absl::Status FormulaBuilder::Define(const std::map<std::string, std::string>& definitions) {
  Uses waiting;
  for (const auto& [name, text] : definitions) {
    const std::string field = Keyed("let", name);
    FEINT_RETURN_IF_ERROR(Declare(field, name, {}));
    const absl::StatusOr<std::vector<Token>> tokens = Tokenize(text);
    FEINT_RETURN_IF_ERROR(WithContext(field, tokens.status()));
    std::set<std::string>& uses = waiting[name];
    for (size_t i = 0; i + 1 < tokens->size(); ++i) {
      const std::string used((*tokens)[i].text);
      if (definitions.contains(used) && (*tokens)[i + 1].text != "(") uses.insert(used);
    }
  }
  while (!waiting.empty()) {
    const auto ready =
        std::ranges::find_if(waiting, [](const auto& entry) { return entry.second.empty(); });
    if (ready == waiting.end()) return CycleError(waiting);
    const std::string name = ready->first;
    FEINT_ASSIGN_OR_RETURN(scope_.names[name].value, Parse("let." + name, definitions.at(name), 0));
    waiting.erase(ready);
    for (auto& [other, uses] : waiting) uses.erase(name);
  }
  return absl::OkStatus();
}

absl::StatusOr<NodeId> FormulaBuilder::Parse(const std::string& field, const std::string& text,
                                             Dependence forbidden) {
  const absl::StatusOr<NodeId> root = ParseExpression(text, scope_, graph_);
  FEINT_RETURN_IF_ERROR(WithContext(field, root.status()));
  FEINT_RETURN_IF_ERROR(CheckLimit(field, graph_.size(), limits::kTerms,
                                   "distinct terms in the scenario's expressions so far"));
  if ((graph_[*root].dependence & forbidden) == 0) return *root;

  // Inputs come before their users, so the first node found is one.
  const Nodes needed = graph_.Needed({*root});
  const NodeId input =
      *std::ranges::find_if(needed, [&](NodeId id) { return graph_[id].dependence & forbidden; });
  if ((graph_[input].dependence & (kOnMemory | kOnStart)) != 0) {
    return FieldError(field, "depends on ",
                      graph_[input].op == Op::kInput ? Quote(graph_.InputName(input)) : "travel()",
                      ", which is not yet known when memory starts");
  }
  const bool control = graph_[input].dependence == kOnControl;
  return FieldError(field, "depends on the ", control ? "control " : "disturbance ",
                    Quote(graph_.InputName(input)),
                    control ? ", which is not yet chosen when this is computed"
                            : ", which only dynamics may use");
}

void FormulaBuilder::Require(Requirement requirement) {
  if (graph_.AsConstant(requirement.holds) != 1.0) requirements_.push_back(std::move(requirement));
}

NodeId FormulaBuilder::NonNegative(const std::string& field, NodeId value,
                                   const std::string& rule) {
  const NodeId zero = graph_.Constant(0);
  const NodeId infinity = graph_.Constant(kInfinity);
  const NodeId signed_right = graph_.Apply(Op::kLessEqual, zero, value);
  const NodeId finite = graph_.Apply(Op::kLess, value, infinity);
  Require({field, rule, graph_.Apply(Op::kAnd, signed_right, finite), value});
  return graph_.Apply(Op::kWhere, signed_right, value, graph_.Constant(kNaN));
}

}  // namespace feint
