#include "server/rpc/rpc.h"

namespace feint::server {

std::string Shortened(absl::string_view error, size_t max_bytes) {
  if (error.size() <= max_bytes) return std::string(error);
  size_t end = max_bytes;
  while (end > 0 && (error[end] & 0xc0) == 0x80) --end;  // inside a UTF-8 character
  return absl::StrCat(error.substr(0, end), "...");
}

}  // namespace feint::server
