#include "core/files/yaml_input.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "core/files/limits.h"

namespace feint {

YamlInput::int_type YamlInput::underflow() {
  constexpr size_t kPiece = 4096;
  cut_short_ = cut_short_ || unreported_marks_ > limits::kYamlLookahead;
  if (cut_short_ || next_ == text_.size()) return traits_type::eof();
  char* begin = text_.data() + next_;
  next_ = std::min(next_ + kPiece, text_.size());
  char* end = text_.data() + next_;
  for (const char* at = begin; at != end; ++at) {
    if (*at == '\n') line_ = Line::kBlank;
    if (line_ == Line::kBlank && !absl::ascii_isspace(*at)) {
      line_ = *at == '#' ? Line::kComment : Line::kCode;
    }
    // What looked like a comment may have been inside a quotation that ends here.
    if (*at == '"' || *at == '\'') line_ = Line::kCode;
    if (line_ == Line::kCode && absl::StrContains("[]{},:?&!'\"", *at)) ++unreported_marks_;
  }
  setg(begin, begin, end);
  return traits_type::to_int_type(*begin);
}

std::string MoveBracketsUp(absl::string_view text) {
  std::string moved;
  bool started = false;
  size_t colon = moved.npos;  // at the end of the last line that has more than a comment
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    const absl::string_view code = absl::StripAsciiWhitespace(line.substr(0, line.find(" #")));
    const size_t indent = code.data() - line.data();
    const size_t start = moved.size() + indent;
    moved.append(line.data(), line.size()).push_back('\n');
    if (code.empty() || code[0] == '#' || code == "---") continue;
    const bool bracket = code[0] == '[' || code[0] == '{';
    size_t added = 0;
    if (bracket && !started) {
      moved.replace(start - indent, indent, "--- ");
      added = 4 - indent;
    } else if (bracket && colon != moved.npos) {
      moved[start] = ' ';
      moved.insert(colon + 1, {' ', code[0]});
      added = 2;
    }
    started = true;
    colon = code.back() == ':' ? start + added + code.size() - 1 : moved.npos;
  }
  return moved;
}

}  // namespace feint
