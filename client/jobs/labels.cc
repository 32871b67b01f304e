#include "client/jobs/labels.h"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include "absl/strings/str_cat.h"
#include "core/errors/messages.h"

namespace feint::jobs {

std::optional<std::string> SimilarLabels::Add(const std::string& label) {
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> folded(
      utf8proc_NFKC_Casefold(reinterpret_cast<const utf8proc_uint8_t*>(label.c_str())), &std::free);
  const std::string fold = folded ? reinterpret_cast<const char*>(folded.get()) : label;
  const auto [first, end] = by_fold_.equal_range(fold);
  std::optional<std::string> warning;
  if (first != end) {
    // One warning for each folded form is enough, so a third label is not kept.
    const bool warned = std::next(first) != end;
    if (first->second == label || warned) return std::nullopt;
    warning = absl::StrCat("the labels ", Quote(first->second), " and ", Quote(label),
                           " differ only in case or Unicode form, and count as two episodes");
  }
  by_fold_.emplace(fold, label);
  return warning;
}

}  // namespace feint::jobs
