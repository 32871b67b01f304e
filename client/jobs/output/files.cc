#include "client/jobs/output/files.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <random>
#include <string>

#include "core/errors/messages.h"

namespace feint::jobs {
namespace {

namespace fs = std::filesystem;

std::string CannotWrite(const fs::path& file, absl::string_view reason) {
  constexpr size_t kQuotedPathBytes = 200;
  return absl::StrCat("cannot write ", Quote(file.string(), kQuotedPathBytes), ": ", reason);
}

// Follows symbolic links, so that a link is written through rather than replaced.
fs::path Resolved(const fs::path& file) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(file, error), error);
  return error ? file : resolved;
}

// /dev/stdout and /dev/fd/N may lead to a regular file, which is still not ours to replace.
bool IsStream(const fs::path& file) {
  std::error_code ignored;
  const bool descriptor = file.parent_path() == "/dev" || file.parent_path() == "/dev/fd";
  return fs::is_other(file, ignored) || (descriptor && fs::is_symlink(file, ignored));
}

fs::path TemporaryBeside(const fs::path& file) {
  return file.parent_path() / absl::StrCat(".feint-", absl::Hex(std::random_device()()), ".tmp");
}

// Returns errno, or 0.
int Write(const fs::path& file, const char* mode, absl::string_view content) {
  std::FILE* stream = std::fopen(file.c_str(), mode);
  if (stream == nullptr) return errno;
  const bool written = std::fwrite(content.data(), 1, content.size(), stream) == content.size();
  const int error = written ? 0 : errno;
  return std::fclose(stream) == 0 ? error : errno;
}

}  // namespace

absl::Status CheckOutput(const fs::path& file, std::initializer_list<fs::path> others) {
  if (file.empty() || IsStream(file)) return absl::OkStatus();
  const fs::path target = Resolved(file);
  for (const fs::path& other : others) {
    if (!other.empty() && Resolved(other) == target) {
      return absl::InvalidArgumentError(CannotWrite(file, "the command already uses that file"));
    }
  }
  int error = 0;
  if (std::error_code ignored; fs::is_directory(target, ignored)) {
    error = EISDIR;
  } else if (access(target.c_str(), W_OK) != 0 && errno != ENOENT) {
    error = errno;
  } else {
    const fs::path trial = TemporaryBeside(target);
    error = Write(trial, "wx", "");
    if (error == 0) unlink(trial.c_str());
  }
  if (error != 0) return absl::InvalidArgumentError(CannotWrite(file, std::strerror(error)));
  return absl::OkStatus();
}

absl::Status WriteOutput(const fs::path& file, absl::string_view content) {
  int error = 0;
  if (IsStream(file)) {
    std::cout.flush();  // the stream may be standard output
    error = Write(file, "a", content);
  } else {
    const fs::path target = Resolved(file);
    const fs::path temporary = TemporaryBeside(target);
    error = Write(temporary, "wx", content);
    std::error_code ignored;
    if (const fs::file_status old = fs::status(target, ignored); fs::exists(old)) {
      fs::permissions(temporary, old.permissions(), ignored);
    }
    if (error == 0 && std::rename(temporary.c_str(), target.c_str()) != 0) error = errno;
    if (error != 0) unlink(temporary.c_str());
  }
  if (error != 0) return absl::DataLossError(CannotWrite(file, std::strerror(error)));
  return absl::OkStatus();
}

}  // namespace feint::jobs
