// Files of arrays.
#include "feint/host/array_file.h"
#include "tests/fuzz/checks.h"

namespace feint {

FEINT_FUZZ_TARGET(input) {
  std::vector<std::string> warnings;
  const absl::StatusOr<v1::Array> array = ParseArray(input, "input", {.name = "W"}, warnings);
  if (!Accepted(array)) return;
  Require(array->shape_size() == 1 || array->shape_size() == 2, "a vector or a matrix");
  const int64_t entries =
      int64_t{array->shape(0)} * (array->shape_size() == 2 ? array->shape(1) : 1);
  Require(entries > 0 && entries == array->values_size(), "a value for each entry");
}

}  // namespace feint
