#ifndef FEINT_SERVER_REGISTRY_CATALOG_H_
#define FEINT_SERVER_REGISTRY_CATALOG_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/host/mutex.h"
#include "feint/model.h"
#include "server/metrics/measurements.h"

namespace feint::server {

struct Revision {
  std::string name;
  absl::StatusOr<Model> model;  // or why a stored revision cannot be served
};

// The revisions of one scenario, the current one first. Never empty.
using History = std::vector<Revision>;
using Histories = std::map<std::string, History>;

// Where scenarios come from. One from the directory hides a registered one of the same id.
enum class Origin { kDirectory, kRegistered };

// The scenarios being served. Thread-safe: readers see an immutable snapshot, so a change never
// makes them wait, nor takes a model from a call in flight.
class Catalog {
 public:
  struct Entry {
    Origin origin;
    History history;
    std::shared_ptr<ScenarioMeasurements> measurements;
  };
  using Entries = std::map<std::string, Entry>;

  struct Found {
    Model model;
    std::shared_ptr<ScenarioMeasurements> measurements;
  };

  // An empty `revision` means the current one.
  absl::StatusOr<Found> Find(const std::string& id, const std::string& revision) const;

  std::shared_ptr<const Entries> entries() const;

  // Replaces all the scenarios of one origin.
  void Publish(Origin origin, Histories histories);

 private:
  Mutex publishing_ ABSL_ACQUIRED_BEFORE(mutex_);
  std::map<Origin, Histories> histories_ ABSL_GUARDED_BY(publishing_);

  mutable Mutex mutex_;
  std::shared_ptr<const Entries> entries_ ABSL_GUARDED_BY(mutex_) = std::make_shared<Entries>();
};

}  // namespace feint::server

#endif  // FEINT_SERVER_REGISTRY_CATALOG_H_
