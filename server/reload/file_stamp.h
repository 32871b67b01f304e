#ifndef FEINT_SERVER_RELOAD_FILE_STAMP_H_
#define FEINT_SERVER_RELOAD_FILE_STAMP_H_

#include <filesystem>
#include <span>
#include <string>

namespace feint::server {

// Text that changes when one of the files is written, replaced, created or removed. It follows
// symbolic links, so it also changes when a link on the way to a file is swapped.
std::string FileStamp(std::span<const std::filesystem::path> files);

}  // namespace feint::server

#endif  // FEINT_SERVER_RELOAD_FILE_STAMP_H_
