#include "core/expression/tokens.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/errors/messages.h"

namespace feint {
namespace {

// Longer symbols come before their prefixes.
constexpr auto kSymbols =
    std::to_array<absl::string_view>({"**", "<=", ">=", "==", "!=", "<", ">", "+", "-", "*", "/",
                                      "^", "@", "(", ")", "[", "]", ",", ":"});

// What people bring from other languages, and what to write here.
constexpr auto kAdvice =
    std::to_array<std::pair<absl::string_view, absl::string_view>>({{"&", "and"},
                                                                    {"|", "or"},
                                                                    {"!", "not"},
                                                                    {"=", "=="},
                                                                    {"%", "mod(a, b)"},
                                                                    {"?", "where(c, a, b)"},
                                                                    {".T", "transpose(A)"},
                                                                    {";", "[[a, b], [c, d]]"}});

size_t NameLength(absl::string_view text) {
  if (text.empty() || absl::ascii_isdigit(text[0])) return 0;
  return std::ranges::find_if(text, [](char c) { return !absl::ascii_isalnum(c) && c != '_'; }) -
         text.begin();
}

absl::StatusOr<Token> NextToken(absl::string_view rest, size_t column) {
  if (const size_t length = NameLength(rest); length > 0) {
    return Token{Token::Kind::kName, rest.substr(0, length), column};
  }
  for (const absl::string_view symbol : kSymbols) {
    if (absl::StartsWith(rest, symbol))
      return Token{Token::Kind::kSymbol, rest.substr(0, symbol.size()), column};
  }
  double number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  const absl::string_view digits = rest.substr(0, end - rest.data());
  if (error == std::errc()) return Token{Token::Kind::kNumber, digits, column, number};
  if (error == std::errc::result_out_of_range) {
    return absl::InvalidArgumentError(
        absl::StrCat("the number ", Quote(digits), " is out of range"));
  }
  constexpr size_t kMostQuotedBytes = 12;
  std::string message =
      absl::StrCat("unexpected ", Quote(rest, kMostQuotedBytes), " at column ", column);
  for (const auto& [symbol, advice] : kAdvice) {
    if (absl::StartsWith(rest, symbol)) absl::StrAppend(&message, "; write '", advice, "'");
  }
  return absl::InvalidArgumentError(message);
}

}  // namespace

absl::StatusOr<std::vector<Token>> Tokenize(absl::string_view text) {
  if (text.size() > kMaxExpressionBytes) {
    return absl::InvalidArgumentError(absl::StrCat("the expression has ", text.size(),
                                                   " bytes; the limit is ", kMaxExpressionBytes));
  }
  std::vector<Token> tokens;
  for (size_t at = 0; at < text.size();) {
    if (absl::ascii_isspace(text[at])) {
      ++at;
      continue;
    }
    const absl::StatusOr<Token> token = NextToken(text.substr(at), at + 1);
    if (!token.ok() && !tokens.empty() && tokens.back().text == "axis")
      return absl::InvalidArgumentError(
          "no function takes an axis; to sum rows, multiply by a vector of ones");
    if (!token.ok()) return token.status();
    tokens.push_back(*token);
    at += token->text.size();
  }
  tokens.push_back({Token::Kind::kEnd, "", text.size() + 1});
  return tokens;
}

bool IsName(absl::string_view text) { return !text.empty() && NameLength(text) == text.size(); }

}  // namespace feint
