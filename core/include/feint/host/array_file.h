#ifndef FEINT_HOST_ARRAY_FILE_H_
#define FEINT_HOST_ARRAY_FILE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// What to take from a file.
struct ArrayChoice {
  // Of a .npz: `key` if it is given, or else the only array, or else `name`.
  std::string key;
  std::string name;

  // Of a CSV: the columns with these names, in any letter case, or else all.
  std::vector<std::string> columns;
};

// Reads a .npy, .npz or CSV file, told apart by their contents. Nothing in it is executed. Errors,
// and the oddities that it adds to `warnings`, start with the file's name.
absl::StatusOr<v1::Array> ReadArray(const std::filesystem::path& file, const ArrayChoice& choice,
                                    std::vector<std::string>& warnings);
absl::StatusOr<v1::Array> ParseArray(absl::string_view bytes, const std::string& file_name,
                                     const ArrayChoice& choice, std::vector<std::string>& warnings);

}  // namespace feint

#endif  // FEINT_HOST_ARRAY_FILE_H_
