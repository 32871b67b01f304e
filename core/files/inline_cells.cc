#include "core/files/inline_cells.h"

#include <cmath>

#include "absl/strings/escaping.h"
#include "core/errors/status_macros.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

absl::Status AppendCells(const YamlNode& list, absl::string_view name, absl::string_view path,
                         std::string& cells) {
  for (size_t i = 0; i < list.items.size(); ++i) {
    const YamlNode& item = list.items[i];
    const double cell = item.AsNumber().value_or(NAN);
    if (!(cell >= -1 && cell <= 255 && cell == std::floor(cell))) {
      return LineError(name, item.line, path, "[", i, "]: ",
                       item.Expected("a whole number from 0 to 100, or -1 for unknown").message());
    }
    cells += static_cast<char>(static_cast<int>(cell));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadInlineCells(const YamlNode& node, absl::string_view name, absl::string_view path,
                             v1::Map& map) {
  std::string& cells = *map.mutable_cells();
  if (node.kind != YamlNode::kList) {
    if (node.kind == YamlNode::kScalar && (absl::Base64Unescape(node.text, &cells) ||
                                           absl::WebSafeBase64Unescape(node.text, &cells))) {
      return absl::OkStatus();
    }
    return LineError(name, node.line, path, ": ",
                     node.Expected("rows of numbers, a list of numbers or base64").message());
  }
  if (node.items.empty() || node.items[0].kind != YamlNode::kList) {
    return AppendCells(node, name, path, cells);
  }

  if (map.width() == 0) map.set_width(node.items[0].items.size());
  if (map.height() == 0) map.set_height(node.items.size());
  if (map.height() != node.items.size()) {
    return LineError(name, node.line, path, ": has ", node.items.size(), " rows, but height is ",
                     map.height());
  }
  for (size_t y = 0; y < node.items.size(); ++y) {
    const YamlNode& row = node.items[y];
    const std::string row_path = absl::StrCat(path, "[", y, "]");
    if (row.kind != YamlNode::kList || row.items.size() != map.width()) {
      return LineError(name, row.line, row_path, ": ",
                       row.Expected(absl::StrCat("a row of ", map.width(), " cells")).message());
    }
    FEINT_RETURN_IF_ERROR(AppendCells(row, name, row_path, cells));
  }
  return absl::OkStatus();
}

}  // namespace feint
