// Checks arrays as they come in messages.
#ifndef FEINT_CORE_SCENARIO_ARRAYS_H_
#define FEINT_CORE_SCENARIO_ARRAYS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/expression/tensor.h"
#include "core/geometry/surroundings.h"
#include "core/scenario/named.h"
#include "feint/v1/scenario.pb.h"

namespace feint {

// What a scenario's expressions have assumed of its arrays, each list in the order of the names.
struct ArrayLayout {
  std::vector<std::string> names;  // sorted
  std::vector<Dimensions> shapes;
  std::vector<bool> fixed_rows;  // an expression uses it whole, so a request may not resize it
};

// The shape of an array. It is an error unless it is a vector or a matrix whose values fill it.
absl::StatusOr<Dimensions> ShapeOf(const std::string& field, const v1::Array& array);

// Replaces the arrays of `surroundings` that `messages` name. They may have `most_entries` in all.
absl::Status PlaceArrays(const Named<v1::Array>& messages, const ArrayLayout& layout,
                         size_t most_entries, Surroundings& surroundings);

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_ARRAYS_H_
