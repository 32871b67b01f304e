#include "core/files/inline_array.h"

#include <bit>
#include <cstring>

#include "absl/strings/escaping.h"
#include "feint/host/text_file.h"

namespace feint {

static_assert(std::endian::native == std::endian::little);

absl::Status ReadInlineArray(const YamlNode& list, absl::string_view name, absl::string_view path,
                             v1::Array& array) {
  const bool matrix = !list.items.empty() && list.items[0].kind == YamlNode::kList;
  array.add_shape(list.items.size());
  if (matrix) array.add_shape(list.items[0].items.size());
  for (size_t i = 0; i < list.items.size(); ++i) {
    const YamlNode& row = list.items[i];
    if (matrix && (row.kind != YamlNode::kList || row.items.size() != array.shape(1))) {
      return LineError(
          name, row.line, Indexed(path, i), ": ",
          row.Expected(absl::StrCat("a row of ", array.shape(1), " numbers")).message());
    }
    for (const YamlNode& item : matrix ? std::span(row.items) : std::span(&row, 1)) {
      const absl::StatusOr<double> number = item.AsNumber();
      if (!number.ok()) {
        return LineError(name, item.line, Indexed(path, i), ": ", number.status().message(),
                         "; a matrix of expressions belongs in let");
      }
      array.add_values(*number);
    }
  }
  return absl::OkStatus();
}

std::string PackValues(const v1::Array& array) {
  return absl::Base64Escape({reinterpret_cast<const char*>(array.values().data()),
                             array.values().size() * sizeof(double)});
}

absl::Status UnpackValues(const YamlNode& text, v1::Array& array) {
  std::string bytes;
  if (!absl::Base64Unescape(text.text, &bytes) || bytes.empty() ||
      bytes.size() % sizeof(double) != 0)
    return text.Expected("a list of numbers, or doubles in base64");
  array.mutable_values()->Resize(static_cast<int>(bytes.size() / sizeof(double)), 0);
  std::memcpy(array.mutable_values()->mutable_data(), bytes.data(), bytes.size());
  return absl::OkStatus();
}

}  // namespace feint
