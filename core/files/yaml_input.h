#ifndef FEINT_CORE_FILES_YAML_INPUT_H_
#define FEINT_CORE_FILES_YAML_INPUT_H_

#include <cstddef>
#include <streambuf>
#include <string>
#include <utility>

#include "absl/strings/string_view.h"

namespace feint {

// Feeds text to yaml-cpp, and ends it early if yaml-cpp reads too far ahead.
//
// A bracket that starts a line or an entry might turn out to be a key, so yaml-cpp keeps every
// token up to the closing one, at up to 250 bytes each, before it reports anything.
class YamlInput : public std::streambuf {
 public:
  explicit YamlInput(std::string text) : text_(std::move(text)) {}

  // Call this whenever yaml-cpp reports something.
  void NoteProgress() { unreported_marks_ = 0; }

  bool cut_short() const { return cut_short_; }

 private:
  int_type underflow() override;

  enum class Line { kBlank, kComment, kCode };

  std::string text_;
  Line line_ = Line::kBlank;  // so far
  size_t next_ = 0;
  size_t unreported_marks_ = 0;
  bool cut_short_ = false;
};

// Moves each bracket that starts the document, or that starts a line after "key:", to where it
// cannot be a key. Lines keep their numbers. It takes no notice of quotes, so it is only for text
// that YamlInput has cut short.
std::string MoveBracketsUp(absl::string_view text);

}  // namespace feint

#endif  // FEINT_CORE_FILES_YAML_INPUT_H_
