#ifndef FEINT_SERVER_REGISTRY_REGISTERED_SCENARIOS_H_
#define FEINT_SERVER_REGISTRY_REGISTERED_SCENARIOS_H_

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "feint/host/mutex.h"
#include "server/registry/catalog.h"
#include "server/registry/data_directory.h"
#include "server/reload/watcher.h"

namespace feint::server {

// Keeps a Catalog in step with a data directory, which this server and other replicas write.
// Thread-safe. It does one thing at a time, and holds nothing that a control call needs.
class RegisteredScenarios {
 public:
  RegisteredScenarios(const DataDirectory& data, ModelOptions model_options, Catalog& catalog)
      : data_(data), model_options_(std::move(model_options)), catalog_(catalog) {}

  struct Registration {
    std::string revision;
    bool changed;
  };

  // These return once the change is on disk and in the catalog.
  absl::StatusOr<Registration> Register(v1::Scenario scenario);
  absl::Status Delete(const std::string& id);

  Faults Reload();

 private:
  struct Loaded {
    absl::StatusOr<Model> model;
    std::string stamp;  // of the files when they were last read
    std::vector<std::string> faults;
  };
  using Key = std::pair<std::string, std::string>;  // id and revision

  absl::Status CheckWritable(const std::string& id) const;

  Faults Refresh() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool Load(const StoredRevision& stored, bool current, Loaded& loaded) const;
  void Publish(const Listing& listing) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const DataDirectory& data_;
  const ModelOptions model_options_;
  Catalog& catalog_;

  Mutex mutex_;
  std::map<Key, Loaded> loaded_ ABSL_GUARDED_BY(mutex_);
  Listing published_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace feint::server

#endif  // FEINT_SERVER_REGISTRY_REGISTERED_SCENARIOS_H_
