#include "core/scenario/formula_builder.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/expression/tokens.h"
#include "feint/host/limits.h"

namespace feint {
namespace {

using Uses = std::map<std::string, std::set<std::string>>;

// Names a cycle of definitions. Each one in `waiting` uses another that is there, so following the
// uses from any of them must reach a cycle.
absl::Status CycleError(const Uses& waiting, const Named<v1::Function>& functions) {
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
  return FieldError((functions.contains(name) ? "functions." : "let.") + name,
                    "the definitions form a cycle: ", cycle, trail.size() > kShown ? "... -> " : "",
                    name);
}

// The functions that an expression calls, and the entries of `let` that it reads.
std::set<std::string> UsedBy(const std::vector<Token>& tokens, const Names& arguments,
                             const Named<v1::Function>& functions,
                             const Named<std::string>& definitions) {
  std::set<std::string> uses;
  for (size_t i = 0; i + 1 < tokens.size(); ++i) {
    const std::string name(tokens[i].text);
    const bool is_call = tokens[i + 1].text == "(";
    const bool used = is_call
                          ? functions.contains(name)
                          : definitions.contains(name) && std::ranges::count(arguments, name) == 0;
    if (used) uses.insert(name);
  }
  return uses;
}

}  // namespace

absl::Status CheckName(const std::string& field, const std::string& name) {
  if (IsName(name) && name.size() <= limits::kNameBytes) return absl::OkStatus();
  return FieldError(field, Quote(name), " is not a name: use up to ", limits::kNameBytes,
                    " letters, digits and '_', starting with a letter");
}

absl::Status CheckLabels(const char* field, const Named<std::string>& map) {
  for (const std::string& key : SortedKeys(map))
    FEINT_RETURN_IF_ERROR(CheckName(Keyed(field, key), key));
  return absl::OkStatus();
}

FormulaBuilder::FormulaBuilder(Graph& graph, std::vector<Requirement>& requirements, NodeId elapsed)
    : graph_(graph),
      algebra_(graph, limits::kTerms),
      requirements_(requirements),
      scope_{.elapsed = elapsed} {}

void FormulaBuilder::Predeclare(const std::string& name, NodeId value) {
  scope_.names.emplace(name, Scope::Meaning{value});
}

absl::Status FormulaBuilder::CheckNewName(const std::string& field, const std::string& name) {
  FEINT_RETURN_IF_ERROR(CheckName(field, name));
  if (const auto [earlier, added] = declared_in_.emplace(name, field); !added) {
    return FieldError(field, Quote(name), " is already the name of ", earlier->second);
  }
  if (IsReserved(name) || scope_.names.contains(name)) {
    return FieldError(field, Quote(name),
                      " is built into the expression language; choose another name");
  }
  return absl::OkStatus();
}

absl::Status FormulaBuilder::Declare(const std::string& field, const std::string& name,
                                     Scope::Meaning meaning) {
  FEINT_RETURN_IF_ERROR(CheckNewName(field, name));
  if (meaning.subject == Subject::kRegion)
    scope_.regions = std::max(scope_.regions, meaning.index + 1);
  scope_.names[name] = std::move(meaning);
  return absl::OkStatus();
}

absl::StatusOr<Nodes> FormulaBuilder::DeclareInputs(
    const Variables& variables, Dependence dependence,
    absl::FunctionRef<std::string(size_t, const std::string&)> field_of) {
  Nodes inputs;
  for (size_t i = 0; i < variables.declared.size(); ++i) {
    const auto& [name, first, size] = variables.declared[i];
    const std::string field = field_of(i, name);
    Nodes own;
    for (const std::string& entry : std::span(variables.entries).subspan(first, size))
      own.push_back(graph_.Input(entry, dependence));
    if (name != variables.entries[first])
      FEINT_RETURN_IF_ERROR(Declare(field, name, {Tensor::Vector(own)}));
    for (size_t k = 0; k < size; ++k)
      FEINT_RETURN_IF_ERROR(Declare(field, variables.entries[first + k], {own[k]}));
    inputs.insert(inputs.end(), own.begin(), own.end());
  }
  return inputs;
}

absl::Status FormulaBuilder::DeclareFunction(const std::string& name,
                                             const v1::Function& function) {
  const std::string field = Keyed("functions", name);
  FEINT_RETURN_IF_ERROR(CheckNewName(field, name));
  FEINT_RETURN_IF_ERROR(
      CheckLimit(field, function.arguments_size(), limits::kArguments, "arguments"));
  if (function.value().empty()) return FieldError(field, "needs a value");
  Scope::Function& declared = scope_.functions[name];
  for (const std::string& argument : function.arguments()) {
    const std::string place = Indexed(field + ".arguments", declared.arguments.size());
    FEINT_RETURN_IF_ERROR(CheckName(place, argument));
    if (IsReserved(argument) || std::ranges::count(declared.arguments, argument) > 0)
      return FieldError(place, Quote(argument), " is repeated or built in; choose another name");
    declared.arguments.push_back(argument);
  }
  absl::StatusOr<std::vector<Token>> body = Tokenize(function.value());
  FEINT_RETURN_IF_ERROR(WithContext(field + ".value", body.status()));
  FEINT_RETURN_IF_ERROR(WithContext(field + ".value", algebra_.Spend(body->size())));
  declared.body = *std::move(body);
  return absl::OkStatus();
}

// An entry of `let` that only names a region, a route or a map is another name for it.
absl::Status FormulaBuilder::DefineValue(const std::string& name, const std::string& text) {
  const auto named = scope_.names.find(std::string(absl::StripAsciiWhitespace(text)));
  if (named != scope_.names.end() && named->second.subject != Subject::kNone) {
    scope_.names[name] = named->second;
  } else {
    FEINT_ASSIGN_OR_RETURN(scope_.names[name].value, ParseUnexpanded("let." + name, text));
  }
  return absl::OkStatus();
}

absl::Status FormulaBuilder::Define(const Named<v1::Function>& functions,
                                    const Named<std::string>& definitions) {
  Uses waiting;
  for (const std::string& name : SortedKeys(functions)) {
    FEINT_RETURN_IF_ERROR(DeclareFunction(name, functions.at(name)));
    const auto& [arguments, body] = scope_.functions[name];
    waiting[name] = UsedBy(body, arguments, functions, definitions);
  }
  for (const std::string& name : SortedKeys(definitions)) {
    const std::string field = Keyed("let", name);
    FEINT_RETURN_IF_ERROR(Declare(field, name, {}));
    const absl::StatusOr<std::vector<Token>> tokens = Tokenize(definitions.at(name));
    FEINT_RETURN_IF_ERROR(WithContext(field, tokens.status()));
    waiting[name] = UsedBy(*tokens, {}, functions, definitions);
  }
  while (!waiting.empty()) {
    const auto ready =
        std::ranges::find_if(waiting, [](const auto& entry) { return entry.second.empty(); });
    if (ready == waiting.end()) return CycleError(waiting, functions);
    const std::string name = ready->first;
    if (definitions.contains(name)) FEINT_RETURN_IF_ERROR(DefineValue(name, definitions.at(name)));
    waiting.erase(ready);
    for (auto& [other, uses] : waiting) uses.erase(name);
  }
  return absl::OkStatus();
}

absl::Status FormulaBuilder::CheckSize(const std::string& field) const {
  return CheckLimit(field, graph_.size(), limits::kTerms,
                    "distinct terms in the scenario's expressions so far");
}

absl::StatusOr<Tensor> FormulaBuilder::ParseUnexpanded(const std::string& field,
                                                       const std::string& text) {
  absl::StatusOr<Tensor> value = ParseExpression(text, scope_, algebra_);
  FEINT_RETURN_IF_ERROR(WithContext(field, value.status()));
  FEINT_RETURN_IF_ERROR(CheckSize(field));
  return value;
}

absl::StatusOr<Tensor> FormulaBuilder::ParseTensor(const std::string& field,
                                                   const std::string& text, Dependence forbidden) {
  FEINT_ASSIGN_OR_RETURN(Tensor unexpanded, ParseUnexpanded(field, text));
  absl::StatusOr<Tensor> value = algebra_.Expanded(std::move(unexpanded));
  FEINT_RETURN_IF_ERROR(WithContext(field, value.status()));
  FEINT_RETURN_IF_ERROR(CheckSize(field));
  for (const NodeId root : value->entries)
    FEINT_RETURN_IF_ERROR(CheckAllowed(field, root, forbidden));
  return value;
}

absl::StatusOr<Nodes> FormulaBuilder::ParseVector(const std::string& field, const std::string& text,
                                                  size_t size, Dependence forbidden) {
  FEINT_ASSIGN_OR_RETURN(Tensor value, ParseTensor(field, text, forbidden));
  if (value.size() == 1) return Nodes(size, value.entries[0]);
  const Dimensions needed = size == 1 ? Dimensions{} : Dimensions{static_cast<int>(size)};
  if (value.shape == needed) return std::move(value.entries);
  return FieldError(field, Quote(text, kQuotedExpressionBytes), " has the shape ",
                    ToString(value.shape), ", but this needs ", size == 1 ? "a " : "",
                    ToString(needed));
}

absl::StatusOr<NodeId> FormulaBuilder::Parse(const std::string& field, const std::string& text,
                                             Dependence forbidden) {
  FEINT_ASSIGN_OR_RETURN(const Nodes one, ParseVector(field, text, 1, forbidden));
  return one[0];
}

absl::Status FormulaBuilder::CheckAllowed(const std::string& field, NodeId root,
                                          Dependence forbidden) const {
  if ((graph_[root].dependence & forbidden) == 0) return absl::OkStatus();

  // Inputs come before their users, so the first node found is one.
  const Nodes needed = graph_.Needed({root});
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
  const NodeId not_negative = graph_.Apply(Op::kLessEqual, zero, value);
  const NodeId finite = graph_.Apply(Op::kLess, value, infinity);
  Require({field, rule, graph_.Apply(Op::kAnd, not_negative, finite), value});
  return graph_.Apply(Op::kWhere, not_negative, value, graph_.Constant(kNaN));
}

}  // namespace feint
