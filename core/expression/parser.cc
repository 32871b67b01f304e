#include "core/expression/parser.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/expression/functions.h"
#include "core/expression/queries.h"
#include "core/expression/tokens.h"

namespace feint {
namespace {

enum Precedence { kOr = 1, kAnd, kNot, kComparison, kSum, kProduct, kSign, kPower };

struct Infix {
  absl::string_view text;
  Precedence precedence;
  Op op;
  bool swapped = false;
};

constexpr std::array<Infix, 15> kInfixes = {{
    {"or", kOr, Op::kOr},
    {"and", kAnd, Op::kAnd},
    {"<", kComparison, Op::kLess},
    {"<=", kComparison, Op::kLessEqual},
    {">", kComparison, Op::kLess, true},
    {">=", kComparison, Op::kLessEqual, true},
    {"==", kComparison, Op::kEqual},
    {"!=", kComparison, Op::kNotEqual},
    {"+", kSum, Op::kAdd},
    {"-", kSum, Op::kSub},
    {"*", kProduct, Op::kMul},
    {"/", kProduct, Op::kDiv},
    {"@", kProduct, Op::kRowProduct},
    {"^", kPower, Op::kPow},
    {"**", kPower, Op::kPow},
}};

// Functions that people know from NumPy and PyTorch, and what to write here.
constexpr std::pair<absl::string_view, absl::string_view> kOtherNames[] = {
    {"clip", "clamp(x, low, high)"},
    {"maximum", "max(a, b)"},
    {"minimum", "min(a, b)"},
    {"relu", "max(x, 0)"},
    {"inv", "solve(A, b)"},
    {"len", "rows(A)"},
    {"int", "floor(x)"},
    {"mean", "sum(v) / rows(v)"},
    {"outer", "transpose([a]) * b"},
    {"concatenate", "concat(a, b)"},
    {"diag", "v * x for diag(v) @ x"},
    {"eye", "the matrix, in arrays"},
    {"zeros", "0, or [0, 0]"},
};

template <typename... Parts>
absl::Status Error(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::string_view SubjectName(Subject subject) {
  if (subject == Subject::kRegion) return "region";
  return subject == Subject::kRoute ? "route" : "map";
}

bool Has(const std::vector<std::string>& names, absl::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

// Precedence climbing over one expression, or over a function's body for one call.
class Parser {
 public:
  using Meanings = std::map<std::string, Scope::Meaning>;

  Parser(const std::vector<Token>& tokens, Scope& scope, TensorAlgebra& algebra,
         Meanings arguments = {}, int depth = 0)
      : tokens_(tokens),
        scope_(scope),
        algebra_(algebra),
        graph_(algebra.graph()),
        arguments_(std::move(arguments)),
        depth_(depth) {}

  absl::StatusOr<Tensor> ParseAll() {
    if (Peek().kind == Token::Kind::kEnd) return Error("the expression is empty");
    FEINT_ASSIGN_OR_RETURN(Tensor root, Expression(kOr));
    if (Peek().kind != Token::Kind::kEnd) return Expected("an operator");
    return root;
  }

 private:
  const Token& Peek() const { return tokens_[next_]; }

  bool Accept(absl::string_view text) {
    if (Peek().text != text) return false;
    ++next_;
    return true;
  }

  absl::Status Expected(absl::string_view what) const {
    if (Peek().kind == Token::Kind::kEnd) return Error("expected ", what, " at the end");
    return Error("expected ", what, " at column ", Peek().column, ", not ", Quote(Peek().text));
  }

  // If `result` is an error, prefixes it with the source text from the token `first` to the current
  // one.
  template <typename T>
  absl::StatusOr<T> WithSourceText(size_t first, absl::StatusOr<T> result) const {
    if (result.ok()) return result;
    constexpr size_t kMostQuotedBytes = 120;
    const absl::string_view last = tokens_[next_ - 1].text;
    const char* start = tokens_[first].text.data();
    return Error(
        "in ", Quote(absl::string_view(start, last.data() + last.size() - start), kMostQuotedBytes),
        ", ", result.status().message());
  }

  // Reads operands and operators until it meets an operator that binds more loosely than `loosest`.
  absl::StatusOr<Tensor> Expression(int loosest) {
    if (depth_ > kMaxExpressionDepth) {
      return Error("the expression is nested more than ", kMaxExpressionDepth, " deep");
    }
    ++depth_;
    const absl::Cleanup leave = [this] { --depth_; };

    const size_t first = next_;
    FEINT_ASSIGN_OR_RETURN(Tensor left, Operand());
    std::optional<Tensor> compared;  // the right side of the comparison just read
    while (true) {
      const auto* infix = std::ranges::find(kInfixes, Peek().text, &Infix::text);
      if (infix == kInfixes.end() || infix->precedence < loosest) return left;
      ++next_;
      FEINT_ASSIGN_OR_RETURN(
          Tensor right, Expression(infix->precedence == kPower ? kPower : infix->precedence + 1));
      const bool chained = infix->precedence == kComparison && compared;
      absl::StatusOr<Tensor> result = Apply(*infix, chained ? *compared : left, right);
      if (chained && result.ok()) result = algebra_.Elementwise(Op::kAnd, {left, *result});
      FEINT_ASSIGN_OR_RETURN(left, WithSourceText(first, std::move(result)));
      compared.reset();
      if (infix->precedence == kComparison) compared = std::move(right);
    }
  }

  absl::StatusOr<Tensor> Apply(const Infix& infix, const Tensor& left, const Tensor& right) {
    if (IsProduct(infix.op)) return algebra_.Multiply(left, right);
    return infix.swapped ? algebra_.Elementwise(infix.op, {right, left})
                         : algebra_.Elementwise(infix.op, {left, right});
  }

  absl::StatusOr<Tensor> Operand() {
    if (Accept("+")) return Expression(kSign);
    if (Accept("-")) return Prefixed(Op::kNeg, kSign);
    if (Accept("not")) return Prefixed(Op::kNot, kNot);
    const size_t first = next_;
    FEINT_ASSIGN_OR_RETURN(Tensor value, Atom());
    while (Accept("[")) {
      std::vector<Subscript> subscripts;
      do {
        FEINT_ASSIGN_OR_RETURN(subscripts.emplace_back(), ReadSubscript());
      } while (Accept(","));
      if (!Accept("]")) return Expected("',' or ']'");
      FEINT_ASSIGN_OR_RETURN(
          value, WithSourceText(first, algebra_.Index(std::move(value), std::move(subscripts))));
    }
    return value;
  }

  absl::StatusOr<Tensor> Prefixed(Op op, Precedence precedence) {
    FEINT_ASSIGN_OR_RETURN(const Tensor operand, Expression(precedence));
    return algebra_.Elementwise(op, {operand});
  }

  absl::StatusOr<Tensor> Atom() {
    const size_t first = next_;
    if (Accept("(")) {
      FEINT_ASSIGN_OR_RETURN(Tensor inner, Expression(kOr));
      if (!Accept(")")) return Expected("')'");
      return inner;
    }
    if (Accept("[")) {
      FEINT_ASSIGN_OR_RETURN(std::vector<Tensor> items, Values("]"));
      return WithSourceText(first, algebra_.Stack(std::move(items)));
    }
    const Token& token = Peek();
    if (token.kind == Token::Kind::kNumber) {
      ++next_;
      return Tensor(graph_.Constant(token.number));
    }
    if (token.kind != Token::Kind::kName) return Expected("a number, a name or '('");
    ++next_;
    return Accept("(") ? Call(token.text) : Value(token.text);
  }

  absl::StatusOr<NodeId> ReadIndex() {
    const size_t first = next_;
    FEINT_ASSIGN_OR_RETURN(Tensor index, Expression(kOr));
    if (index.size() != 1)
      return WithSourceText<NodeId>(
          first, Error("an index is one number, not of shape ", ToString(index.shape)));
    FEINT_ASSIGN_OR_RETURN(index, algebra_.Expanded(std::move(index)));
    return index.entries[0];
  }

  // An index, or start:stop:step with any of the three left out.
  absl::StatusOr<Subscript> ReadSubscript() {
    constexpr double kLargestBound = 1e9;
    const size_t first = next_;
    std::vector<NodeId> parts;
    do {
      const bool left_out =
          Peek().text == ":" || (!parts.empty() && (Peek().text == "," || Peek().text == "]"));
      FEINT_ASSIGN_OR_RETURN(parts.emplace_back(), left_out ? kNoNode : ReadIndex());
    } while (parts.size() < 3 && Accept(":"));
    if (parts.size() == 1) return parts[0];

    std::array<std::optional<int>, 3> bounds;
    for (size_t i = 0; i < parts.size(); ++i) {
      if (parts[i] == kNoNode) continue;
      const double bound = graph_.AsConstant(parts[i]).value_or(kNaN);
      if (bound != std::floor(bound) || (i == 2 && bound == 0))
        return WithSourceText<Subscript>(
            first, Error("a slice needs whole constants, and a step that is not 0"));
      bounds[i] = static_cast<int>(std::clamp(bound, -kLargestBound, kLargestBound));
    }
    return Slice{bounds[0], bounds[1], bounds[2].value_or(1)};
  }

  const Scope::Meaning* Find(absl::string_view name) const {
    for (const Meanings* names : {&arguments_, &std::as_const(scope_.names)}) {
      if (const auto found = names->find(std::string(name)); found != names->end())
        return &found->second;
    }
    return nullptr;
  }

  absl::Status UnknownNameError(absl::string_view name, bool as_subject) const {
    std::vector<std::string> known;
    for (const Meanings* names : {&arguments_, &std::as_const(scope_.names)}) {
      for (const auto& [other, meaning] : *names) {
        if ((meaning.subject != Subject::kNone) == as_subject) known.push_back(other);
      }
    }
    return Error(as_subject ? "unknown region, route or map " : "unknown name ", Quote(name),
                 Suggestion(name, known));
  }

  absl::StatusOr<Tensor> Value(absl::string_view name) {
    if (name == "pi") return Tensor(graph_.Constant(std::numbers::pi));
    if (name == "inf") return Tensor(graph_.Constant(kInfinity));
    const Scope::Meaning* meaning = Find(name);
    if (meaning == nullptr) {
      if (!Has(CallableNames(), name)) return UnknownNameError(name, /*as_subject=*/false);
      return Error(Quote(name), " is a function: call it with (...)");
    }
    if (meaning->subject != Subject::kNone) {
      return Error(Quote(name), " is a ", SubjectName(meaning->subject),
                   ", not a number: use it as in distance(", name, ", x, y)");
    }
    // Copying a named value's entries counts as work too, though far less than building terms.
    constexpr size_t kCopiesPerTerm = 64;
    if (meaning->value.rank() > 0)
      FEINT_RETURN_IF_ERROR(algebra_.Spend(meaning->value.entries.size() / kCopiesPerTerm));
    return meaning->value;
  }

  // Reads one or more expressions with commas between them, and then the closing bracket.
  absl::StatusOr<std::vector<Tensor>> Values(absl::string_view closing) {
    std::vector<Tensor> values;
    do {
      FEINT_ASSIGN_OR_RETURN(values.emplace_back(), Expression(kOr));
    } while (Accept(","));
    if (!Accept(closing)) return Expected(absl::StrCat("',' or '", closing, "'"));
    return values;
  }

  // Reads the arguments of a call that may take regions, routes and maps. Each of those is a bare
  // name.
  absl::StatusOr<std::vector<Argument>> Arguments(bool subject_first) {
    std::vector<Argument> arguments;
    if (Accept(")")) return arguments;
    do {
      const Token& token = Peek();
      const bool alone = token.kind == Token::Kind::kName &&
                         (tokens_[next_ + 1].text == "," || tokens_[next_ + 1].text == ")");
      const Scope::Meaning* meaning = alone ? Find(token.text) : nullptr;
      if (alone && meaning == nullptr && subject_first && arguments.empty())
        return UnknownNameError(token.text, /*as_subject=*/true);
      if (meaning != nullptr && meaning->subject != Subject::kNone) {
        ++next_;
        arguments.push_back({*meaning, token.text});
      } else {
        FEINT_ASSIGN_OR_RETURN(arguments.emplace_back().meaning.value, Expression(kOr));
      }
    } while (Accept(","));
    if (!Accept(")")) return Expected("',' or ')'");
    return arguments;
  }

  std::vector<std::string> CallableNames() const {
    std::vector<std::string> names = QueryNames();
    names.insert(names.end(), FunctionNames().begin(), FunctionNames().end());
    for (const auto& [name, function] : scope_.functions) names.push_back(name);
    return names;
  }

  absl::StatusOr<Tensor> Call(absl::string_view name) {
    const size_t first = next_ - 2;
    if (const auto own = scope_.functions.find(std::string(name)); own != scope_.functions.end())
      return CallUserFunction(name, own->second);
    if (Has(FunctionNames(), name)) {
      FEINT_ASSIGN_OR_RETURN(std::vector<Tensor> arguments,
                             Accept(")") ? std::vector<Tensor>() : Values(")"));
      return WithSourceText(first, CallFunction(name, std::move(arguments), algebra_));
    }
    if (Has(QueryNames(), name)) return Query(name);
    for (const auto& [theirs, ours] : kOtherNames) {
      if (name == theirs) return Error("unknown function ", Quote(name), "; write ", ours);
    }
    return Error("unknown function ", Quote(name), Suggestion(name, CallableNames()));
  }

  absl::StatusOr<Tensor> CallUserFunction(absl::string_view name, const Scope::Function& function) {
    FEINT_ASSIGN_OR_RETURN(std::vector<Argument> arguments, Arguments(/*subject_first=*/false));
    if (arguments.size() != function.arguments.size()) {
      return Error(
          name, "(", absl::StrJoin(function.arguments, ", "), ") takes ", function.arguments.size(),
          function.arguments.size() == 1 ? " argument" : " arguments", ", not ", arguments.size());
    }
    Meanings bound;
    for (size_t i = 0; i < arguments.size(); ++i)
      bound[function.arguments[i]] = std::move(arguments[i].meaning);
    FEINT_RETURN_IF_ERROR(algebra_.Spend(function.body.size()));
    absl::StatusOr<Tensor> result =
        Parser(function.body, scope_, algebra_, std::move(bound), depth_).ParseAll();
    // Only the innermost function is named, so that the message stays short.
    if (result.ok() || absl::StartsWith(result.status().message(), "functions.")) return result;
    return WithContext(absl::StrCat("functions.", name), result.status());
  }

  // A vector argument stands for its entries, as in distance(walls, position). The exception is
  // at_start(), which is applied to each entry and keeps the shape.
  absl::StatusOr<Tensor> Query(absl::string_view name) {
    const bool is_at_start = name == "at_start";
    FEINT_ASSIGN_OR_RETURN(const std::vector<Argument> given, Arguments(!is_at_start));
    std::vector<Argument> arguments;
    for (const Argument& argument : given) {
      FEINT_ASSIGN_OR_RETURN(const Tensor value, algebra_.Expanded(argument.meaning.value));
      FEINT_RETURN_IF_ERROR(algebra_.Spend(value.rank() > 0 ? value.size() : 0));
      for (const NodeId entry : value.entries)
        arguments.push_back(
            {{entry, argument.meaning.subject, argument.meaning.index}, argument.name});
    }
    const bool per_entry = is_at_start && given.size() == 1;
    Tensor result(per_entry ? given[0].meaning.value.shape : Dimensions{}, {});
    for (size_t i = 0; i < result.size(); ++i) {
      FEINT_ASSIGN_OR_RETURN(
          result.entries.emplace_back(),
          BuildQuery(name, per_entry ? std::span(arguments).subspan(i, 1) : std::span(arguments),
                     scope_, graph_));
    }
    return result;
  }

  const std::vector<Token>& tokens_;
  Scope& scope_;
  TensorAlgebra& algebra_;
  Graph& graph_;
  const Meanings arguments_;
  size_t next_ = 0;
  int depth_;
};

}  // namespace

absl::StatusOr<Tensor> ParseExpression(absl::string_view text, Scope& scope,
                                       TensorAlgebra& algebra) {
  FEINT_ASSIGN_OR_RETURN(const std::vector<Token> tokens, Tokenize(text));
  return Parser(tokens, scope, algebra).ParseAll();
}

bool IsReserved(absl::string_view name) {
  const auto within = [&](Op first, Op last) {
    const auto found = std::ranges::find(Operations(), name, &Operation::name);
    return found != Operations().end() && found->op >= first && found->op <= last;
  };
  return name == "pi" || name == "inf" || within(Op::kAdd, Op::kWhere) ||
         within(Op::kInside, Op::kOccupancy);
}

}  // namespace feint
