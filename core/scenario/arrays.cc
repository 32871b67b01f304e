#include "core/scenario/arrays.h"

#include <algorithm>
#include <cmath>

namespace feint {

absl::StatusOr<Dimensions> ShapeOf(const std::string& field, const v1::Array& array) {
  if (!array.file().empty())
    return FieldError(field + ".file",
                      "only a scenario file may name an array's file; send its values instead");
  if (!array.key().empty() || !array.columns().empty())
    return FieldError(field, "key and columns need a file");
  if (array.values().empty()) return FieldError(field, "needs at least one value");
  if (array.shape().empty()) return Dimensions{array.values_size()};
  if (array.shape_size() > 2)
    return FieldError(field + ".shape", "an array is a vector or a matrix, but this has ",
                      array.shape_size(), " axes");
  const uint64_t entries =
      uint64_t{array.shape(0)} * (array.shape_size() == 2 ? array.shape(1) : 1);
  if (entries != static_cast<uint64_t>(array.values_size()))
    return FieldError(field, "has ", array.values_size(), " values but its shape needs ", entries);
  return Dimensions(array.shape().begin(), array.shape().end());
}

absl::Status PlaceArrays(const Named<v1::Array>& messages, const ArrayLayout& layout,
                         size_t most_entries, Surroundings& surroundings) {
  size_t entries = 0;
  for (const auto& [name, array] : messages) entries += array.values_size();
  FEINT_RETURN_IF_ERROR(CheckLimit("arrays", entries, most_entries, "entries"));
  surroundings.arrays.resize(layout.names.size());
  const auto place = [&](const std::string& field, const v1::Array& message,
                         size_t i) -> absl::Status {
    FEINT_ASSIGN_OR_RETURN(const Dimensions shape, ShapeOf(field, message));
    Dimensions needed = layout.shapes[i];
    if (!layout.fixed_rows[i]) needed[0] = shape[0];
    if (shape != needed) {
      return FieldError(field, "has the shape ", ToString(shape), ", and the scenario's has ",
                        ToString(layout.shapes[i]),
                        layout.fixed_rows[i]
                            ? "; an expression uses it whole, so they must be equal"
                            : "; only the number of rows may differ");
    }
    const std::span values(message.values().data(), message.values().size());
    const int columns = shape.size() == 2 ? shape[1] : 1;
    const auto first_nan =
        std::ranges::find_if(values, [](double value) { return std::isnan(value); });
    if (first_nan != values.end())
      return FieldError(Indexed(field, (first_nan - values.begin()) / columns),
                        "must hold numbers, not nan");
    surroundings.arrays[i] = std::make_shared<const Array>(values, columns);
    return absl::OkStatus();
  };
  return ForEachNamed("arrays", messages, layout.names, place);
}

}  // namespace feint
