#include "client/cli/growing_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <system_error>
#include <thread>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint::cli {

GrowingFile::~GrowingFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status GrowingFile::Open() {
  const int opened = file_ == "-" ? dup(STDIN_FILENO) : open(file_.c_str(), O_RDONLY | O_CLOEXEC);
  if (opened < 0) return FieldError(file_.string(), std::generic_category().message(errno));
  if (descriptor_ >= 0) close(descriptor_);
  descriptor_ = opened;
  offset_ = 0;
  struct stat status = {};
  regular_ = file_ != "-" && fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  return absl::OkStatus();
}

bool GrowingFile::WasReplaced() const {
  struct stat named = {};
  struct stat held = {};
  return stat(file_.c_str(), &named) == 0 && fstat(descriptor_, &held) == 0 &&
         (named.st_ino != held.st_ino || named.st_size < offset_);
}

absl::StatusOr<GrowingFile::Piece> GrowingFile::Next() {
  constexpr size_t kPieceBytes = 64 << 10;
  constexpr std::chrono::milliseconds kPollInterval(50);
  if (descriptor_ < 0) FEINT_RETURN_IF_ERROR(Open());
  Piece piece{std::string(kPieceBytes, 0)};
  while (true) {
    const ssize_t count = read(descriptor_, piece.bytes.data(), kPieceBytes);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return FieldError(file_.string(), std::generic_category().message(errno));
    if (count > 0 || !follow_ || !regular_) {
      offset_ += count;
      piece.bytes.resize(count);
      piece.last = count == 0;
      return piece;
    }
    if (WasReplaced() && Open().ok()) piece.restarted = true;
    std::this_thread::sleep_for(kPollInterval);
  }
}

}  // namespace feint::cli
