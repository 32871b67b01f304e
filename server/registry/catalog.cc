#include "server/registry/catalog.h"

#include "absl/strings/str_join.h"
#include "core/errors/messages.h"
#include "server/log/log.h"

namespace feint::server {
namespace {

absl::Status UnknownScenario(const std::string& id, const Catalog::Entries& entries) {
  if (id.empty()) return FieldError("scenario_id", "is required");
  std::vector<std::string> known;
  known.reserve(entries.size());
  for (const auto& entry : entries) known.push_back(entry.first);
  return absl::NotFoundError(
      absl::StrCat("scenario_id: no scenario ", Quote(id), Suggestion(id, known)));
}

void LogChanges(const Catalog::Entries& before, const Catalog::Entries& after) {
  for (const auto& [id, entry] : after) {
    const Revision& current = entry.history.front();
    const auto old = before.find(id);
    if (current.model.ok() &&
        (old == before.end() || old->second.history.front().name != current.name)) {
      Log(LogLevel::kInfo, "scenario loaded", {{"scenario", id}, {"revision", current.name}});
    }
  }
  for (const auto& [id, entry] : before) {
    if (!after.contains(id)) Log(LogLevel::kInfo, "scenario removed", {{"scenario", id}});
  }
}

}  // namespace

absl::StatusOr<Catalog::Found> Catalog::Find(const std::string& id,
                                             const std::string& revision) const {
  const std::shared_ptr<const Entries> snapshot = entries();
  const auto found = snapshot->find(id);
  if (found == snapshot->end()) return UnknownScenario(id, *snapshot);
  const Entry& entry = found->second;
  for (const auto& [name, model] : entry.history) {
    if (!revision.empty() && name != revision) continue;
    if (!model.ok()) return model.status();
    return Found{*model, entry.measurements};
  }
  const auto name = [](std::string* text, const Revision& kept) { text->append(kept.name); };
  return absl::NotFoundError(absl::StrCat("revision: ", Quote(id), " has no revision ",
                                          Quote(revision), "; it has ",
                                          absl::StrJoin(entry.history, ", ", name)));
}

std::shared_ptr<const Catalog::Entries> Catalog::entries() const {
  const MutexLock lock(mutex_);
  return entries_;
}

void Catalog::Publish(Origin origin, Histories histories) {
  const MutexLock publishing(publishing_);
  histories_[origin] = std::move(histories);
  const std::shared_ptr<const Entries> before = entries();
  auto after = std::make_shared<Entries>();
  for (const auto& [from, scenarios] : histories_) {
    for (const auto& [id, history] : scenarios) {
      const auto old = before->find(id);
      const auto measurements = old != before->end() ? old->second.measurements
                                                     : std::make_shared<ScenarioMeasurements>();
      // The directory comes first, so its scenario hides a registered one.
      after->try_emplace(id, Entry{from, history, measurements});
    }
  }
  {
    const MutexLock lock(mutex_);
    entries_ = after;
  }
  LogChanges(*before, *after);
}

}  // namespace feint::server
