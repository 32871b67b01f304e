#include "server/registry/scenario_directory.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_message.h"
#include "server/log/log.h"
#include "server/registry/disk.h"
#include "server/reload/file_stamp.h"

namespace feint::server {
namespace {

namespace fs = std::filesystem;

// Faulty files are read again after this many calls of Reload, even if they have not changed. A
// fault can go away by itself, as a failed read on a network volume does.
constexpr int kCallsPerRetry = 30;

bool IsAmong(const fs::path& file, const std::vector<fs::path>& files) {
  std::error_code error;
  return std::ranges::any_of(
      files, [&](const fs::path& each) { return fs::equivalent(each, file, error); });
}

}  // namespace

ScenarioDirectory::ScenarioDirectory(fs::path directory, ModelOptions model_options,
                                     size_t max_revisions, Catalog& catalog)
    : directory_(std::move(directory)),
      model_options_(std::move(model_options)),
      max_revisions_(max_revisions),
      catalog_(catalog) {}

Faults ScenarioDirectory::Reload() {
  const absl::StatusOr<Paths> paths = List();
  if (!paths.ok()) return {std::string(paths.status().message())};
  const auto stamp = [&] { return FileStamp(*paths) + FileStamp(named_files_); };
  const std::string previous_stamp = std::exchange(seen_stamp_, stamp());
  if (!faults_.empty()) ++calls_since_applied_;
  const bool retry = !faults_.empty() && calls_since_applied_ >= kCallsPerRetry;
  const bool settled = seen_stamp_ == previous_stamp;
  const bool due = settled && (seen_stamp_ != applied_stamp_ || retry);
  if (read_once_ && !due) return faults_;

  Paths named_files;
  std::vector<File> files = Read(*paths, named_files);
  if (read_once_ && stamp() != seen_stamp_) return faults_;
  Apply(std::move(files));
  // A file first named now had no stamp before it was read, so the next stamp differs and the files
  // are read once more.
  named_files_ = std::move(named_files);
  applied_stamp_ = seen_stamp_;
  calls_since_applied_ = 0;
  read_once_ = true;
  return faults_;
}

absl::StatusOr<ScenarioDirectory::Paths> ScenarioDirectory::List() const {
  FEINT_ASSIGN_OR_RETURN(const std::vector<std::string> names, ListDirectory(directory_));
  Paths paths;
  for (const std::string& name : names) {
    const fs::path path = directory_ / name;
    const std::string extension = absl::AsciiStrToLower(path.extension().string());
    if (extension != ".yaml" && extension != ".yml" && extension != ".json") continue;
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (name.starts_with('.') || fs::is_directory(status) || fs::is_other(status)) continue;
    paths.push_back(path);
  }
  return paths;
}

std::vector<ScenarioDirectory::File> ScenarioDirectory::Read(const Paths& paths,
                                                             Paths& named_files) const {
  std::vector<File> files;
  for (const fs::path& path : paths) {
    Paths tried;
    files.push_back({path, ReadScenarioSource(path, &tried)});
    std::ranges::remove_copy(tried, std::back_inserter(named_files), path);
  }
  // A ConfigMap is flat, so a ROS map's YAML file, or a base with no id, may lie among the
  // scenarios.
  std::erase_if(files, [&](const File& file) {
    if (file.source.ok())
      return file.source->scenario.id().empty() && IsAmong(file.path, named_files);
    return !ids_.contains(file.path) &&
           (IsAmong(file.path, named_files) || ReadsAsRosMap(file.path));
  });
  return files;
}

void ScenarioDirectory::Apply(std::vector<File> files) {
  // Of two files with one id, the one that already provides it wins.
  std::stable_partition(files.begin(), files.end(), [&](const File& file) {
    const auto id = ids_.find(file.path);
    return id != ids_.end() && (!file.source.ok() || file.source->scenario.id() == id->second);
  });
  Histories histories;
  std::map<std::string, fs::path> providers;
  const auto provide = [&](File& file) -> absl::Status {
    FEINT_RETURN_IF_ERROR(file.source.status());
    const std::string id = file.source->scenario.id();
    if (providers.contains(id)) {
      return file.source->Locate(
          FieldError("id", Quote(id), " is also in ", providers[id].string()));
    }
    FEINT_ASSIGN_OR_RETURN(histories[id], HistoryWith(*file.source));
    providers[id] = file.path;
    return absl::OkStatus();
  };
  faults_.clear();
  for (File& file : files) {
    const absl::Status status = provide(file);
    if (status.ok()) continue;
    faults_.emplace(status.message());
    const auto id = ids_.find(file.path);
    if (id != ids_.end() && providers.emplace(id->second, file.path).second) {
      histories[id->second] = histories_.at(id->second);
    }
  }
  ids_.clear();
  for (const auto& [id, path] : providers) ids_[path] = id;
  histories_ = std::move(histories);
  catalog_.Publish(Origin::kDirectory, histories_);
}

absl::StatusOr<History> ScenarioDirectory::HistoryWith(ScenarioSource& source) const {
  const auto old = histories_.find(source.scenario.id());
  History history = old == histories_.end() ? History() : old->second;
  const std::string name = RevisionOf(source.scenario);
  if (const auto known = std::ranges::find(history, name, &Revision::name);
      known != history.end()) {
    std::rotate(history.begin(), known, known + 1);
    return history;
  }
  absl::StatusOr<Model> model = Model::Compile(std::move(source.scenario), model_options_);
  if (!model.ok()) return source.Locate(model.status());
  for (const std::string& warning : source.warnings) {
    Log(LogLevel::kWarning, "odd scenario file", {{"warning", warning}});
  }
  history.insert(history.begin(), {name, std::move(model)});
  if (history.size() > max_revisions_) history.pop_back();
  return history;
}

}  // namespace feint::server
