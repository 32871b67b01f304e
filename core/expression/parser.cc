#include "core/expression/parser.h"

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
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

constexpr std::array<Infix, 14> kInfixes = {{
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
    {"^", kPower, Op::kPow},
    {"**", kPower, Op::kPow},
}};

template <typename... Parts>
absl::Status Error(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::string_view SubjectName(Subject subject) {
  return subject == Subject::kRegion ? "region" : (subject == Subject::kRoute ? "route" : "map");
}

// A function of numbers, or null.
const Operation* FindFunction(absl::string_view name) {
  for (const Operation& operation : Operations()) {
    if (operation.notation == Notation::kFunction && operation.apply != nullptr &&
        operation.name == name) {
      return &operation;
    }
  }
  return nullptr;
}

bool IsQuery(absl::string_view name) { return std::ranges::count(QueryNames(), name) > 0; }

// Precedence climbing.
class Parser {
 public:
  Parser(std::vector<Token> tokens, Scope& scope, Graph& graph)
      : tokens_(std::move(tokens)), scope_(scope), graph_(graph) {}

  absl::StatusOr<NodeId> Whole() {
    if (Peek().kind == Token::Kind::kEnd) return Error("the expression is empty");
    FEINT_ASSIGN_OR_RETURN(const NodeId root, Expression(kOr));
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

  absl::StatusOr<NodeId> Expression(int loosest) {
    if (depth_ > kMaxExpressionDepth) {
      return Error("the expression is nested more than ", kMaxExpressionDepth, " deep");
    }
    ++depth_;
    const absl::Cleanup leave = [this] { --depth_; };

    FEINT_ASSIGN_OR_RETURN(NodeId left, Operand());
    NodeId compared = kNoNode;  // the right side of the comparison just read
    while (true) {
      const auto* infix = std::ranges::find(kInfixes, Peek().text, &Infix::text);
      if (infix == kInfixes.end() || infix->precedence < loosest) return left;
      ++next_;
      FEINT_ASSIGN_OR_RETURN(
          const NodeId right,
          Expression(infix->precedence == kPower ? kPower : infix->precedence + 1));
      const bool chained = infix->precedence == kComparison && compared != kNoNode;
      const NodeId first = chained ? compared : left;
      const NodeId result = infix->swapped ? graph_.Apply(infix->op, right, first)
                                           : graph_.Apply(infix->op, first, right);
      left = chained ? graph_.Apply(Op::kAnd, left, result) : result;
      compared = infix->precedence == kComparison ? right : kNoNode;
    }
  }

  absl::StatusOr<NodeId> Operand() {
    if (Accept("+")) return Expression(kSign);
    if (Accept("-")) return Prefixed(Op::kNeg, kSign);
    if (Accept("not")) return Prefixed(Op::kNot, kNot);
    if (Accept("(")) {
      FEINT_ASSIGN_OR_RETURN(const NodeId inner, Expression(kOr));
      if (!Accept(")")) return Expected("')'");
      return inner;
    }
    const Token& token = Peek();
    if (token.kind == Token::Kind::kNumber) {
      ++next_;
      return graph_.Constant(token.number);
    }
    if (token.kind != Token::Kind::kName) return Expected("a number, a name or '('");
    ++next_;
    return Accept("(") ? FunctionCall(token.text) : Value(token.text);
  }

  absl::StatusOr<NodeId> Prefixed(Op op, Precedence precedence) {
    FEINT_ASSIGN_OR_RETURN(const NodeId operand, Expression(precedence));
    return graph_.Apply(op, operand);
  }

  absl::StatusOr<Scope::Meaning> LookUp(absl::string_view name, bool as_subject) const {
    const auto found = scope_.names.find(std::string(name));
    if (found != scope_.names.end()) return found->second;
    std::vector<std::string> known;
    for (const auto& [other, meaning] : scope_.names) {
      if ((meaning.subject != Subject::kNone) == as_subject) known.push_back(other);
    }
    return Error(as_subject ? "unknown region, route or map " : "unknown name ", Quote(name),
                 Suggestion(name, known));
  }

  absl::StatusOr<NodeId> Value(absl::string_view name) {
    if (name == "pi") return graph_.Constant(std::numbers::pi);
    if (name == "inf") return graph_.Constant(kInfinity);
    if (!scope_.names.contains(std::string(name)) &&
        (FindFunction(name) != nullptr || IsQuery(name))) {
      return Error(Quote(name), " is a function: call it with (...)");
    }
    FEINT_ASSIGN_OR_RETURN(const Scope::Meaning meaning, LookUp(name, /*as_subject=*/false));
    if (meaning.subject == Subject::kNone) return meaning.value;
    return Error(Quote(name), " is a ", SubjectName(meaning.subject),
                 ", not a number: use it as in distance(", name, ", x, y)");
  }

  // Reads up to the closing parenthesis.
  absl::StatusOr<Nodes> Arguments() {
    Nodes arguments;
    if (Accept(")")) return arguments;
    do {
      FEINT_ASSIGN_OR_RETURN(arguments.emplace_back(), Expression(kOr));
    } while (Accept(","));
    if (!Accept(")")) return Expected("',' or ')'");
    return arguments;
  }

  absl::StatusOr<NodeId> FunctionCall(absl::string_view name) {
    const Operation* found = FindFunction(name);
    if (found == nullptr && IsQuery(name)) return Query(name);
    if (found == nullptr) {
      std::vector<std::string> known = QueryNames();
      for (const Operation& operation : Operations()) {
        if (FindFunction(operation.name) != nullptr) known.emplace_back(operation.name);
      }
      return Error("unknown function ", Quote(name), Suggestion(name, known));
    }
    const Operation& function = *found;
    FEINT_ASSIGN_OR_RETURN(Nodes arguments, Arguments());
    const bool folds = function.op == Op::kMin || function.op == Op::kMax;
    while (folds && arguments.size() > 2) {
      const NodeId last = arguments.back();
      arguments.pop_back();
      arguments.back() = graph_.Apply(function.op, arguments.back(), last);
    }
    if (std::ssize(arguments) != function.arity) {
      return Error(name, "() takes ", function.arity, folds ? " or more" : "",
                   function.arity == 1 ? " argument" : " arguments", ", not ", arguments.size());
    }
    arguments.resize(3, kNoNode);
    return graph_.Apply(function.op, arguments[0], arguments[1], arguments[2]);
  }

  // A name that stands alone may be that of a region, a route or a map.
  absl::StatusOr<Argument> QueryArgument(bool subject_expected) {
    const Token& token = Peek();
    if (token.kind == Token::Kind::kName &&
        (tokens_[next_ + 1].text == "," || tokens_[next_ + 1].text == ")")) {
      const absl::StatusOr<Scope::Meaning> meaning = LookUp(token.text, /*as_subject=*/true);
      if (subject_expected || (meaning.ok() && meaning->subject != Subject::kNone)) {
        FEINT_RETURN_IF_ERROR(meaning.status());
        ++next_;
        return Argument{*meaning, token.text};
      }
    }
    FEINT_ASSIGN_OR_RETURN(const NodeId value, Expression(kOr));
    return Argument{{value}};
  }

  absl::StatusOr<NodeId> Query(absl::string_view name) {
    std::vector<Argument> arguments;
    do {
      const bool subject_expected = arguments.empty() && name != "at_start";
      FEINT_ASSIGN_OR_RETURN(const Argument argument, QueryArgument(subject_expected));
      arguments.push_back(argument);
    } while (Accept(","));
    if (!Accept(")")) return Expected("',' or ')'");
    return BuildQuery(name, arguments, scope_, graph_);
  }

  const std::vector<Token> tokens_;
  Scope& scope_;
  Graph& graph_;
  size_t next_ = 0;
  int depth_ = 0;
};

}  // namespace

absl::StatusOr<NodeId> ParseExpression(absl::string_view text, Scope& scope, Graph& graph) {
  FEINT_ASSIGN_OR_RETURN(std::vector<Token> tokens, Tokenize(text));
  return Parser(std::move(tokens), scope, graph).Whole();
}

bool IsReserved(absl::string_view name) {
  const auto reserved = Operations().first(static_cast<size_t>(Op::kOccupancy) + 1);
  return name == "pi" || name == "inf" ||
         std::ranges::find(reserved, name, &Operation::name) != reserved.end();
}

}  // namespace feint
