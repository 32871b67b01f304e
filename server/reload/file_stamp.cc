#include "server/reload/file_stamp.h"

#include <sys/stat.h>

#include "absl/strings/str_cat.h"

namespace feint::server {

std::string FileStamp(std::span<const std::filesystem::path> files) {
  std::string stamp;
  for (const std::filesystem::path& file : files) {
    absl::StrAppend(&stamp, "\n", file.string());
    // Unlike the time of modification, st_ctim cannot be set back, and it covers permissions.
    if (struct stat status; stat(file.c_str(), &status) == 0) {
      absl::StrAppend(&stamp, " ", status.st_ino, " ", status.st_size, " ", status.st_ctim.tv_sec,
                      ".", status.st_ctim.tv_nsec);
    }
  }
  return stamp;
}

}  // namespace feint::server
