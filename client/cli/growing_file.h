#ifndef FEINT_CLIENT_CLI_GROWING_FILE_H_
#define FEINT_CLIENT_CLI_GROWING_FILE_H_

#include <sys/types.h>

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"

namespace feint::cli {

// Reads a file as `tail -F` does, or a pipe until it closes. "-" is standard input.
class GrowingFile {
 public:
  struct Piece {
    std::string bytes;
    bool restarted = false;  // the file was cut short or replaced, and these are its first bytes
    bool last = false;
  };

  GrowingFile(std::filesystem::path file, bool follow) : file_(std::move(file)), follow_(follow) {}
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile();

  // Waits until there is something to return.
  absl::StatusOr<Piece> Next();

 private:
  absl::Status Open();
  bool WasReplaced() const;

  const std::filesystem::path file_;
  const bool follow_;
  int descriptor_ = -1;
  off_t offset_ = 0;
  bool regular_ = false;
};

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_GROWING_FILE_H_
