// Operations on directories and durable files. Errors name the path and the system's reason.
#ifndef FEINT_SERVER_REGISTRY_DISK_H_
#define FEINT_SERVER_REGISTRY_DISK_H_

#include <chrono>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint::server {

// Closes a file descriptor.
class OpenFile {
 public:
  static absl::StatusOr<OpenFile> Open(const std::filesystem::path& path, int flags);
  OpenFile(OpenFile&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  ~OpenFile();

  int descriptor() const { return descriptor_; }

 private:
  explicit OpenFile(int descriptor) : descriptor_(descriptor) {}

  int descriptor_;
};

// The names in a directory, sorted.
absl::StatusOr<std::vector<std::string>> ListDirectory(const std::filesystem::path& directory);

// Creates a directory and its missing parents, durably.
absl::Status MakeDirectory(const std::filesystem::path& directory);

// Makes earlier changes to a directory's names durable.
absl::Status SyncDirectory(const std::filesystem::path& directory);

// Returns once the bytes are on disk.
absl::Status WriteAndSync(const std::filesystem::path& file, absl::string_view bytes);

absl::Status Rename(const std::filesystem::path& from, const std::filesystem::path& to);

// A file that is missing already is no error.
absl::Status Remove(const std::filesystem::path& file);

// Keeps out other processes until the result is destroyed or this process dies. UNAVAILABLE if
// another holds the lock for longer than `timeout`.
absl::StatusOr<OpenFile> Lock(const std::filesystem::path& file, std::chrono::seconds timeout);

}  // namespace feint::server

#endif  // FEINT_SERVER_REGISTRY_DISK_H_
