#ifndef FEINT_CLIENT_LIVE_PAGE_FILES_H_
#define FEINT_CLIENT_LIVE_PAGE_FILES_H_

#include <span>

#include "absl/strings/string_view.h"

namespace feint::live {

struct PageFile {
  absl::string_view name;
  absl::string_view text;
};

// The files in page/, which CMake puts into the program.
std::span<const PageFile> PageFiles();

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_PAGE_FILES_H_
