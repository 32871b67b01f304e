#include "core/files/yaml_hints.h"

#include <yaml-cpp/exceptions.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// A line without its comment and what it has in quotes.
std::string Unquoted(absl::string_view line) {
  std::string rest;
  char quote = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    const bool starts_word = i == 0 || absl::StrContains(" \t[{,:", line[i - 1]);
    if (quote != 0) {
      if (line[i] == quote) quote = 0;
      if (line[i] == '\\' && quote == '"') ++i;
    } else if (starts_word && (line[i] == '"' || line[i] == '\'')) {
      quote = line[i];
      rest += quote;
    } else if (starts_word && line[i] == '#') {
      break;
    } else {
      rest += line[i];
    }
  }
  return rest;
}

// Whether a no-break space stands where YAML needs an ordinary one. Between two words it may be
// meant, as in "5 m".
bool HasStrayNoBreakSpace(absl::string_view code) {
  constexpr absl::string_view kSpace = "\u00a0";
  for (size_t at = 0; (at = code.find(kSpace, at)) != code.npos; at += kSpace.size()) {
    const size_t next = at + kSpace.size();
    if (at == 0 || absl::StrContains(" \t-:,[]{}", code[at - 1]) || next == code.size() ||
        absl::StrContains(" \t:,[]{}", code[next])) {
      return true;
    }
  }
  return false;
}

bool HasCComment(absl::string_view code, bool json) {
  if (json) return absl::StrContains(code, "//") || absl::StrContains(code, "/*");
  code = absl::StripLeadingAsciiWhitespace(code);
  return absl::StartsWith(code, "//") || absl::StartsWith(code, "/*");
}

// Whether the line has an expression whose brackets YAML misreads: an index, as in {x: q[0]}, or an
// operator after a list, as in x: [a, b] * 2.
bool HasBareBrackets(absl::string_view code) {
  const size_t opening = code.find_first_of("[{");
  if (opening == code.npos || (opening > 0 && code[opening - 1] != ' ')) return false;
  for (size_t i = opening + 1; i < code.size(); ++i) {
    if (code[i] == '[' &&
        (absl::ascii_isalnum(code[i - 1]) || absl::StrContains("_()", code[i - 1])))
      return true;
    const size_t next = code.find_first_not_of(' ', i + 1);
    if (code[i] == ']' && next != code.npos && absl::StrContains("+-*/@^[<>", code[next]))
      return true;
  }
  return false;
}

}  // namespace

std::optional<absl::Status> FindStrayText(absl::string_view text, absl::string_view name) {
  const bool json = absl::StartsWith(absl::StripLeadingAsciiWhitespace(text), "{");
  size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::string code = Unquoted(line);
    const char* cause = nullptr;
    if (HasCComment(code, json)) cause = "'//' and '/*' start no comment in JSON or YAML; use '#'";
    if (HasStrayNoBreakSpace(code)) cause = "this line has a no-break space; use ordinary spaces";
    if (cause != nullptr) {
      return LineError(name, number, cause, ", at ", Quote(absl::StripAsciiWhitespace(line)));
    }
  }
  return std::nullopt;
}

absl::Status ExplainYamlError(const std::string& message, int index, absl::string_view text,
                              absl::string_view name) {
  namespace says = YAML::ErrorMsg;
  if (std::optional<absl::Status> stray = FindStrayText(text, name)) return *stray;
  if (message == says::EOF_IN_SCALAR) return FieldError(name, "a quotation mark is never closed");
  index = std::clamp(index, 0, static_cast<int>(std::ranges::count(text, '\n')) - 1);
  const absl::string_view line = *std::next(absl::StrSplit(text, '\n').begin(), index);

  std::string cause = IsUtf8(message) ? message : Quote(message);  // it may hold a byte of the file
  if (message == says::END_OF_SEQ_FLOW || message == says::END_OF_MAP_FLOW) {
    cause = "a bracket is still open, or a comma is missing";
  } else if (message == says::END_OF_MAP || message == says::END_OF_SEQ ||
             message == says::MAP_VALUE || message == says::BLOCK_ENTRY ||
             message == says::TAB_IN_INDENTATION) {
    cause =
        absl::StrContains(line.substr(0, line.find_first_not_of(" \t")), '\t')
            ? "a tab indents this line, and YAML takes only spaces"
            : cause + "; check the indentation, and quote text that has ': ' or starts with '- '";
  }
  if (HasBareBrackets(Unquoted(line))) {
    cause =
        "YAML takes '[' and ']' for a list of its own; put an expression in quotes if it starts "
        "with '[', or has one and stands within brackets";
  }
  if (absl::StrContains(line, ": !")) cause += "; YAML reads '!' as a tag, so write 'not'";
  return LineError(name, index + 1, cause, ", at ", Quote(absl::StripAsciiWhitespace(line)));
}

}  // namespace feint
