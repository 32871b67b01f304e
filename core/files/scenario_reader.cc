#include <optional>
#include <set>

#include "core/errors/status_macros.h"
#include "core/files/extends.h"
#include "core/files/limits.h"
#include "core/files/message_reader.h"
#include "core/files/ros_map.h"
#include "core/files/yaml_hints.h"
#include "core/files/yaml_tree.h"
#include "feint/host/array_file.h"
#include "feint/host/limits.h"
#include "feint/host/scenario_source.h"
#include "feint/host/text_file.h"
#include "feint/scenario_file.h"

namespace feint {
namespace {

constexpr uint64_t kFormat = 1;

// A later format may have keys that this one lacks, so its number is the error to report.
absl::Status CheckFormat(const YamlNode& root, const ScenarioSource& source) {
  const YamlNode* node = root.Find("format");
  const uint64_t format = node == nullptr ? kFormat : node->AsWholeNumber(UINT64_MAX).value_or(0);
  if (format <= kFormat) return absl::OkStatus();
  return LineError(source.NameOf(node->file), node->line, "format: ", format,
                   " is newer than format ", kFormat, ", which this release of Feint reads");
}

// The line of the field at `path` or, if the files lack it, of its nearest parent that they have.
std::optional<FileLine> FindLine(const FieldLines& lines, absl::string_view path) {
  while (true) {
    if (const auto found = lines.find(std::string(path)); found != lines.end())
      return found->second;
    const size_t end = path.find_last_of(".[");
    if (end == path.npos) return std::nullopt;
    path = path.substr(0, end);
  }
}

// The folder to which a file name in `field` is relative: that of the file which holds the field.
// `folder` is that of the scenario's own file.
std::filesystem::path FolderOf(const std::string& field, const std::filesystem::path& folder,
                               const ScenarioSource& source) {
  const int file = FindLine(source.lines, field).value_or(FileLine()).file;
  return file == 0 ? folder : source.bases[file - 1].parent_path();
}

absl::Status InlineRosMaps(const std::filesystem::path& folder, ScenarioSource& source,
                           std::vector<std::filesystem::path>& files) {
  std::set<std::string> names;  // in order, so that errors and warnings are too
  size_t cells = 0;
  for (const auto& [name, map] : source.scenario.maps()) {
    if (!map.ros_map().empty()) names.insert(name);
    cells += map.cells().size();
  }
  for (const std::string& name : names) {
    v1::Map& map = source.scenario.mutable_maps()->at(name);
    const std::string field = absl::StrCat("maps.", name, ".ros_map");
    if (map.width() != 0 || map.height() != 0 || map.resolution() != 0 || !map.origin().empty() ||
        !map.cells().empty()) {
      return FieldError(field, "the ROS map sets width, height, resolution, origin and cells; ",
                        "give only 'unknown' beside it");
    }
    absl::StatusOr<v1::Map> read =
        ReadRosMap(FolderOf(field, folder, source) / map.ros_map(), files, source.warnings);
    // The scenario file exists, so a missing map is bad input rather than NOT_FOUND.
    if (!read.ok()) return FieldError(field, read.status().message());
    read->set_unknown(map.unknown());
    map = *std::move(read);
    cells += map.cells().size();
    if (cells > limits::kMapCells) {
      return FieldError(field, "the maps have over ", limits::kMapCells, " cells together");
    }
  }
  return absl::OkStatus();
}

absl::Status InlineArrayFiles(const std::filesystem::path& folder, ScenarioSource& source,
                              std::vector<std::filesystem::path>& files) {
  std::set<std::string> names;
  size_t entries = 0;
  for (const auto& [name, array] : source.scenario.arrays()) {
    if (!array.file().empty()) names.insert(name);
  }
  FEINT_RETURN_IF_ERROR(CheckLimit("arrays", names.size(), limits::kArrays, "arrays"));
  for (const std::string& name : names) {
    v1::Array& array = source.scenario.mutable_arrays()->at(name);
    const std::string field = Keyed("arrays", name) + ".file";
    if (!array.values().empty())
      return FieldError(field,
                        "the file sets the values; give only key, columns and shape beside it");
    const std::filesystem::path file = FolderOf(field, folder, source) / array.file();
    if (std::ranges::count(files, file) == 0) files.push_back(file);
    absl::StatusOr<v1::Array> read =
        ReadArray(file, {array.key(), name, {array.columns().begin(), array.columns().end()}},
                  source.warnings);
    if (!read.ok()) return FieldError(field, read.status().message());
    if (!array.shape().empty()) *read->mutable_shape() = array.shape();
    array = *std::move(read);
    entries += array.values_size();
    FEINT_RETURN_IF_ERROR(
        CheckLimit(field, entries, limits::kArrayEntries, "entries in the arrays so far"));
  }
  return absl::OkStatus();
}

// With no `folder`, it opens no file.
absl::Status ReadInto(absl::string_view bytes, const std::optional<std::filesystem::path>& folder,
                      size_t most_values, ScenarioSource& source) {
  FEINT_ASSIGN_OR_RETURN(YamlNode root, ParseYaml(bytes, source.name, most_values));
  if (root.kind == YamlNode::kNull) return FieldError(source.name, "the file is empty");
  FEINT_RETURN_IF_ERROR(CheckFormat(root, source));
  if (const YamlNode* base = root.Find("extends"); base != nullptr && !folder) {
    return LineError(source.name, base->line,
                     "extends: text that is sent to a server cannot name files; register the file "
                     "with the feint command, or from Python with feint-engine installed");
  }
  absl::StatusOr<YamlNode> whole = ResolveExtends(std::move(root), folder.value_or(""), source);
  source.files.insert(source.files.end(), source.bases.begin(), source.bases.end());
  FEINT_RETURN_IF_ERROR(whole.status());
  FEINT_RETURN_IF_ERROR(CheckFormat(*whole, source));
  if (const absl::Status status = ReadScenarioMessage(*whole, source); !status.ok())
    return FindStrayText(*DecodeText(bytes, source.name), source.name).value_or(status);
  if (!folder) return absl::OkStatus();
  FEINT_RETURN_IF_ERROR(source.Locate(InlineRosMaps(*folder, source, source.files)));
  return source.Locate(InlineArrayFiles(*folder, source, source.files));
}

}  // namespace

absl::Status ScenarioSource::Locate(const absl::Status& status) const {
  const std::optional<FileLine> found =
      FindLine(lines, status.message().substr(0, status.message().find(": ")));
  return WithContext(found ? absl::StrCat(NameOf(found->file), ":", found->line) : name, status);
}

absl::StatusOr<ScenarioSource> ParseScenarioSource(absl::string_view bytes, std::string name,
                                                   size_t most_values) {
  ScenarioSource source = {.name = std::move(name)};
  FEINT_RETURN_IF_ERROR(ReadInto(bytes, std::nullopt, most_values, source));
  return source;
}

absl::StatusOr<ScenarioSource> ReadScenarioText(absl::string_view bytes, std::string name) {
  ScenarioSource source = {.name = std::move(name)};
  FEINT_RETURN_IF_ERROR(ReadInto(bytes, "", 0, source));
  return source;
}

absl::StatusOr<ScenarioSource> ReadScenarioSource(const std::filesystem::path& file,
                                                  std::vector<std::filesystem::path>* files_tried) {
  ScenarioSource source = {.name = file.string(), .files = {file}};
  const absl::StatusOr<std::string> bytes = ReadFile(file, limits::kYamlBytes);
  const absl::Status status =
      bytes.ok() ? ReadInto(*bytes, file.parent_path(), 0, source) : bytes.status();
  if (files_tried != nullptr) *files_tried = source.files;
  FEINT_RETURN_IF_ERROR(status);
  return source;
}

bool ReadsAsRosMap(const std::filesystem::path& file) {
  std::vector<std::filesystem::path> files;
  std::vector<std::string> warnings;
  return ReadRosMap(file, files, warnings).ok();
}

absl::StatusOr<v1::Scenario> ReadScenario(const std::filesystem::path& file) {
  FEINT_ASSIGN_OR_RETURN(ScenarioSource source, ReadScenarioSource(file));
  return std::move(source.scenario);
}

}  // namespace feint
