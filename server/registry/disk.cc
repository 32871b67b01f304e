#include "server/registry/disk.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/errors/status_macros.h"

namespace feint::server {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::milliseconds kLockRetryPeriod(2);

absl::Status Failure(const char* action, const fs::path& path, int error = errno) {
  return absl::FailedPreconditionError(absl::StrCat("cannot ", action, " ", path.string(), ": ",
                                                    std::generic_category().message(error)));
}

}  // namespace

absl::StatusOr<OpenFile> OpenFile::Open(const fs::path& path, int flags) {
  const int descriptor = open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (descriptor < 0) return Failure("open", path);
  return OpenFile(descriptor);
}

OpenFile::~OpenFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::StatusOr<std::vector<std::string>> ListDirectory(const fs::path& directory) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(directory, error), end; !error && entry != end;
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  if (error) return Failure("read", directory, error.value());
  std::ranges::sort(names);
  return names;
}

absl::Status MakeDirectory(const fs::path& directory) {
  std::error_code error;
  if (directory.empty() || fs::exists(directory, error)) return absl::OkStatus();
  FEINT_RETURN_IF_ERROR(MakeDirectory(directory.parent_path()));
  if (mkdir(directory.c_str(), 0777) != 0 && errno != EEXIST) return Failure("create", directory);
  return SyncDirectory(directory / "..");
}

absl::Status SyncDirectory(const fs::path& directory) {
  FEINT_ASSIGN_OR_RETURN(const OpenFile open, OpenFile::Open(directory, O_RDONLY | O_DIRECTORY));
  // EINVAL comes from file systems, such as SMB, that have nothing to flush for a directory.
  if (fsync(open.descriptor()) != 0 && errno != EINVAL) return Failure("flush", directory);
  return absl::OkStatus();
}

absl::Status WriteAndSync(const fs::path& file, absl::string_view bytes) {
  FEINT_ASSIGN_OR_RETURN(const OpenFile open, OpenFile::Open(file, O_WRONLY | O_CREAT | O_TRUNC));
  while (!bytes.empty()) {
    const ssize_t written = write(open.descriptor(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return Failure("write", file);
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return fsync(open.descriptor()) == 0 ? absl::OkStatus() : Failure("flush", file);
}

absl::Status Rename(const fs::path& from, const fs::path& to) {
  return rename(from.c_str(), to.c_str()) == 0 ? absl::OkStatus() : Failure("rename", from);
}

absl::Status Remove(const fs::path& file) {
  return unlink(file.c_str()) == 0 || errno == ENOENT ? absl::OkStatus() : Failure("remove", file);
}

absl::StatusOr<OpenFile> Lock(const fs::path& file, std::chrono::seconds timeout) {
  FEINT_ASSIGN_OR_RETURN(OpenFile open, OpenFile::Open(file, O_RDWR | O_CREAT));
  const auto deadline = std::chrono::steady_clock::now() + timeout;
  while (flock(open.descriptor(), LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return Failure("lock", file);
    if (std::chrono::steady_clock::now() > deadline) {
      return absl::UnavailableError(absl::StrCat("another process holds ", file.string()));
    }
    std::this_thread::sleep_for(kLockRetryPeriod);
  }
  return open;
}

}  // namespace feint::server
