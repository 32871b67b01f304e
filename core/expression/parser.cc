#include "core/expression/parser.h"

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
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

// The overloads of a function: several for distance(), and none for an unknown name.
std::vector<const Operation*> Functions(absl::string_view name) {
  std::vector<const Operation*> found;
  for (const Operation& operation : Operations()) {
    if (operation.notation == Notation::kFunction && operation.name == name) {
      found.push_back(&operation);
    }
  }
  return found;
}

// Precedence climbing.
class Parser {
 public:
  Parser(std::vector<Token> tokens, const Scope& scope, Graph& graph)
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
    if (!Functions(name).empty()) return Error(Quote(name), " is a function: call it with (...)");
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
    const std::vector<const Operation*> overloads = Functions(name);
    if (overloads.empty()) {
      std::vector<std::string> known;
      for (const Operation& operation : Operations()) {
        if (operation.notation == Notation::kFunction) known.emplace_back(operation.name);
      }
      return Error("unknown function ", Quote(name), Suggestion(name, known));
    }
    const Operation& function = *overloads[0];
    if (function.subject != Subject::kNone) return Query(overloads);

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

  absl::StatusOr<NodeId> Query(const std::vector<const Operation*>& overloads) {
    const std::string usage = absl::StrCat(
        overloads[0]->name, "(",
        overloads.size() == 1 ? SubjectName(overloads[0]->subject) : "region or route or map",
        ", x, y)");
    if (Peek().kind != Token::Kind::kName) return Expected(absl::StrCat("a name, as in ", usage));
    const absl::string_view name = tokens_[next_++].text;
    FEINT_ASSIGN_OR_RETURN(const Scope::Meaning meaning, LookUp(name, /*as_subject=*/true));
    const auto match = std::ranges::find(overloads, meaning.subject, &Operation::subject);
    if (match == overloads.end()) return Error(Quote(name), " cannot come first in ", usage);
    if (!Accept(",")) return Expected(absl::StrCat("',' as in ", usage));
    FEINT_ASSIGN_OR_RETURN(const Nodes point, Arguments());
    if (point.size() != 2) return Error(usage, " takes 3 arguments, not ", point.size() + 1);
    return graph_.Query((*match)->op, meaning.index, point[0], point[1], scope_.elapsed);
  }

  const std::vector<Token> tokens_;
  const Scope& scope_;
  Graph& graph_;
  size_t next_ = 0;
  int depth_ = 0;
};

}  // namespace

absl::StatusOr<NodeId> ParseExpression(absl::string_view text, const Scope& scope, Graph& graph) {
  FEINT_ASSIGN_OR_RETURN(std::vector<Token> tokens, Tokenize(text));
  return Parser(std::move(tokens), scope, graph).Whole();
}

bool IsBuiltIn(absl::string_view name) {
  return name == "pi" || name == "inf" ||
         std::ranges::find(Operations(), name, &Operation::name) != Operations().end();
}

}  // namespace feint
