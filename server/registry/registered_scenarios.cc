#include "server/registry/registered_scenarios.h"

#include <algorithm>

#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_message.h"
#include "server/reload/file_stamp.h"

namespace feint::server {
namespace {

// Readers take no lock, so a pass that another replica's write disturbed is made again.
constexpr int kMaxReadPasses = 4;

}  // namespace

absl::StatusOr<RegisteredScenarios::Registration> RegisteredScenarios::Register(
    v1::Scenario scenario) {
  FEINT_RETURN_IF_ERROR(CheckWritable(scenario.id()));
  // Compile checks this too, but a scenario with an unknown field could be taken for a revision
  // that is compiled already.
  FEINT_RETURN_IF_ERROR(CheckFieldsAreKnown(scenario));
  const Key key(scenario.id(), RevisionOf(scenario));
  const MutexLock lock(mutex_);
  const auto known = loaded_.find(key);
  FEINT_ASSIGN_OR_RETURN(const Model model,
                         known != loaded_.end() && known->second.model.ok()
                             ? known->second.model
                             : Model::Compile(std::move(scenario), model_options_));
  FEINT_ASSIGN_OR_RETURN(const bool changed, data_.Put(model.scenario(), key.second));
  loaded_[key].model = model;
  Refresh();
  return Registration{key.second, changed};
}

absl::Status RegisteredScenarios::Delete(const std::string& id) {
  if (id.empty()) return FieldError("scenario_id", "is required");
  FEINT_RETURN_IF_ERROR(CheckWritable(id));
  const MutexLock lock(mutex_);
  absl::Status status = data_.Delete(id);
  Refresh();
  return status;
}

Faults RegisteredScenarios::Reload() {
  const MutexLock lock(mutex_);
  return Refresh();
}

absl::Status RegisteredScenarios::CheckWritable(const std::string& id) const {
  const std::shared_ptr<const Catalog::Entries> entries = catalog_.entries();
  const auto entry = entries->find(id);
  if (entry == entries->end() || entry->second.origin != Origin::kDirectory)
    return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "scenario ", Quote(id), " comes from the server's --scenarios directory: change its file"));
}

Faults RegisteredScenarios::Refresh() {
  absl::StatusOr<Listing> listing = data_.List();
  bool changed = false;
  for (int pass = 1;; ++pass) {
    if (absl::IsNotFound(listing.status()) && published_.empty()) return {};
    if (!listing.ok()) return {std::string(listing.status().message())};
    for (const auto& [id, revisions] : *listing) {
      for (const StoredRevision& stored : data_.Served(revisions)) {
        changed |= Load(stored, stored == revisions.front(), loaded_[{id, stored.name}]);
      }
    }
    changed |= *listing != published_;
    if (!changed || pass == kMaxReadPasses) break;
    absl::StatusOr<Listing> again = data_.List();
    if (again == listing) break;
    listing = std::move(again);
  }
  if (changed) Publish(*listing);

  Faults faults;
  for (const auto& [key, loaded] : loaded_)
    faults.insert(loaded.faults.begin(), loaded.faults.end());
  return faults;
}

// Returns whether it read the files. Those of old revisions that were sound are not looked at
// again.
bool RegisteredScenarios::Load(const StoredRevision& stored, bool current, Loaded& loaded) const {
  if (!current && loaded.model.ok() && loaded.faults.empty()) return false;
  const auto copies = data_.Copies(stored);
  const std::string stamp = FileStamp(copies);
  if (std::exchange(loaded.stamp, stamp) == stamp) return false;

  DataDirectory::Contents contents = data_.Read(stored);
  loaded.faults = std::move(contents.damage);
  if (loaded.model.ok()) return true;
  std::string cause = loaded.faults.empty() ? copies[0].string() + " is missing" : loaded.faults[0];
  if (contents.scenario) {
    loaded.model = Model::Compile(*std::move(contents.scenario), model_options_);
    if (loaded.model.ok()) return true;
    cause = absl::StrCat(copies[0].string(), ": ", loaded.model.status().message());
    loaded.faults.push_back(cause);
  }
  loaded.model = absl::FailedPreconditionError(absl::StrCat(
      "revision ", stored.name, " of ", Quote(stored.id), " cannot be served: ", cause));
  return true;
}

void RegisteredScenarios::Publish(const Listing& listing) {
  std::map<Key, Loaded> kept;
  Histories histories;
  for (const auto& [id, revisions] : listing) {
    for (const StoredRevision& stored : data_.Served(revisions)) {
      const auto moved = kept.insert(loaded_.extract({id, stored.name}));
      histories[id].push_back({stored.name, moved.position->second.model});
    }
  }
  loaded_ = std::move(kept);
  published_ = listing;
  catalog_.Publish(Origin::kRegistered, std::move(histories));
}

}  // namespace feint::server
