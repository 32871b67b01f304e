#ifndef FEINT_SERVER_REGISTRY_SCENARIO_DIRECTORY_H_
#define FEINT_SERVER_REGISTRY_SCENARIO_DIRECTORY_H_

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/host/scenario_source.h"
#include "server/registry/catalog.h"
#include "server/reload/watcher.h"

namespace feint::server {

// Keeps a Catalog in step with the scenario files at the top of a directory. Not thread-safe.
class ScenarioDirectory {
 public:
  ScenarioDirectory(std::filesystem::path directory, ModelOptions model_options,
                    size_t max_revisions, Catalog& catalog);

  // The first call reads the files. Later ones read them again once a change has stood still since
  // the call before, so that a file half written, or missing while an editor saves it, is not
  // served. A bad file keeps its last good revision.
  Faults Reload();

 private:
  using Paths = std::vector<std::filesystem::path>;

  struct File {
    std::filesystem::path path;
    absl::StatusOr<ScenarioSource> source;
  };

  absl::StatusOr<Paths> List() const;
  std::vector<File> Read(const Paths& paths, Paths& named_files) const;
  void Apply(std::vector<File> files);
  // The history of the source's scenario, with that source as the current revision.
  absl::StatusOr<History> HistoryWith(ScenarioSource& source) const;

  const std::filesystem::path directory_;
  const ModelOptions model_options_;
  const size_t max_revisions_;
  Catalog& catalog_;

  bool read_once_ = false;
  Paths named_files_;  // the maps and arrays that the scenarios name
  std::string seen_stamp_;
  std::string applied_stamp_;
  int calls_since_applied_ = 0;
  std::map<std::filesystem::path, std::string> ids_;  // the scenario that each file provides
  Histories histories_;
  Faults faults_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_REGISTRY_SCENARIO_DIRECTORY_H_
