#include "server/registry/data_directory.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_message.h"
#include "feint/host/text_file.h"

namespace feint::server {
namespace {

namespace fs = std::filesystem;

constexpr char kFormat[] = "format-1";
constexpr char kUnfinished[] = ".tmp";
constexpr size_t kMaxFileBytes = size_t{128} << 20;
constexpr std::chrono::seconds kLockTimeout(30);

// A revision's files are ID.SEQUENCE.NAME.pb and its copy, ID.SEQUENCE.NAME.bak.
std::string Stem(const StoredRevision& revision) {
  return absl::StrFormat("%s.%06d.%s", revision.id, revision.sequence, revision.name);
}

std::optional<StoredRevision> ParseName(const std::string& name) {
  const std::vector<std::string> parts = absl::StrSplit(name, '.');
  if (parts.size() != 4 || (parts[3] != "pb" && parts[3] != "bak")) return std::nullopt;
  StoredRevision revision{.id = parts[0], .name = parts[2]};
  if (!absl::SimpleAtoi(parts[1], &revision.sequence)) return std::nullopt;
  return revision;
}

absl::StatusOr<v1::Scenario> ReadCopy(const fs::path& file, const StoredRevision& revision) {
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, kMaxFileBytes));
  v1::Scenario scenario;
  if (!scenario.ParseFromString(bytes) || scenario.id() != revision.id ||
      RevisionOf(scenario) != revision.name) {
    return FieldError(file.string(), "damaged: its content does not match its name");
  }
  return scenario;
}

}  // namespace

DataDirectory::DataDirectory(const fs::path& root, Limits limits)
    : directory_(root / kFormat), limits_(limits) {}

absl::Status DataDirectory::CheckFormat() const {
  const fs::path root = directory_.parent_path();
  for (const std::string& name : ListDirectory(root).value_or(std::vector<std::string>())) {
    absl::string_view number = name;
    if (int format = 0; absl::ConsumePrefix(&number, "format-") &&
                        absl::SimpleAtoi(number, &format) && format > 1) {
      return FieldError((root / name).string(), "written by a later release; this one reads ",
                        kFormat);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Listing> DataDirectory::List() const {
  if (std::error_code error;
      !fs::exists(directory_, error) && (!error || !fs::exists(directory_.parent_path(), error))) {
    return absl::NotFoundError(absl::StrCat(directory_.string(), " is missing"));
  }
  FEINT_ASSIGN_OR_RETURN(const std::vector<std::string> names, ListDirectory(directory_));
  Listing listing;
  for (const std::string& name : names) {
    if (const auto revision = ParseName(name)) listing[revision->id].push_back(*revision);
  }
  for (auto& [id, revisions] : listing) {
    std::ranges::stable_sort(revisions, std::greater(), &StoredRevision::sequence);
    revisions.erase(std::unique(revisions.begin(), revisions.end()), revisions.end());
  }
  return listing;
}

std::vector<StoredRevision> DataDirectory::Served(
    const std::vector<StoredRevision>& revisions) const {
  std::vector<StoredRevision> served;
  for (const StoredRevision& revision : revisions) {
    const bool repeat = std::ranges::count(served, revision.name, &StoredRevision::name) > 0;
    if (!repeat && served.size() < limits_.revisions) served.push_back(revision);
  }
  return served;
}

std::array<fs::path, 2> DataDirectory::Copies(const StoredRevision& revision) const {
  return {directory_ / (Stem(revision) + ".pb"), directory_ / (Stem(revision) + ".bak")};
}

DataDirectory::Contents DataDirectory::Read(const StoredRevision& revision) const {
  Contents contents;
  for (const fs::path& file : Copies(revision)) {
    absl::StatusOr<v1::Scenario> scenario = ReadCopy(file, revision);
    if (scenario.ok()) {
      contents.scenario = *std::move(scenario);
      ++contents.intact_copies;
    } else if (!absl::IsNotFound(scenario.status())) {
      contents.damage.emplace_back(scenario.status().message());
    }
  }
  return contents;
}

absl::StatusOr<bool> DataDirectory::Put(const v1::Scenario& scenario,
                                        const std::string& revision) const {
  FEINT_RETURN_IF_ERROR(MakeDirectory(directory_));
  FEINT_ASSIGN_OR_RETURN(const OpenFile lock, BeginWriting());
  FEINT_ASSIGN_OR_RETURN(Listing listing, List());
  const std::vector<StoredRevision>& earlier = listing[scenario.id()];
  // The line above has added this id to the listing.
  if (earlier.empty() && listing.size() > limits_.scenarios) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the limit of ", limits_.scenarios, " registered scenarios (--max-scenarios) is reached"));
  }
  const bool changed = earlier.empty() || earlier.front().name != revision;
  if (!changed && Read(earlier.front()).intact_copies == 2) {
    FEINT_RETURN_IF_ERROR(SyncDirectory(directory_));  // Its writer may have died before this.
    return false;
  }
  const StoredRevision added{scenario.id(), earlier.empty() ? 1 : earlier.front().sequence + 1,
                             revision};
  if (const absl::Status status = Write(added, scenario.SerializeAsString()); !status.ok()) {
    Erase(added).IgnoreError();
    RemoveUnfinished();
    return status;
  }
  size_t kept = 1;
  for (const StoredRevision& old : earlier) {
    const bool repeat = old.name == revision;
    if (!repeat) ++kept;
    // If erasing fails, readers pass over the files, and the next Put tries again.
    if (repeat || kept > limits_.revisions) Erase(old).IgnoreError();
  }
  return changed;
}

absl::Status DataDirectory::Delete(const std::string& id) const {
  absl::Status unknown = absl::NotFoundError("scenario_id: no scenario " + Quote(id));
  if (absl::IsNotFound(List().status())) return unknown;
  FEINT_ASSIGN_OR_RETURN(const OpenFile lock, BeginWriting());
  FEINT_ASSIGN_OR_RETURN(Listing listing, List());
  std::vector<StoredRevision>& revisions = listing[id];
  if (revisions.empty()) return unknown;
  // Oldest first, so that a crash cannot make an old revision current.
  for (; !revisions.empty(); revisions.pop_back()) {
    FEINT_RETURN_IF_ERROR(Erase(revisions.back()));
    FEINT_RETURN_IF_ERROR(SyncDirectory(directory_));
  }
  return absl::OkStatus();
}

absl::StatusOr<OpenFile> DataDirectory::BeginWriting() const {
  FEINT_ASSIGN_OR_RETURN(OpenFile lock, Lock(directory_ / "lock", kLockTimeout));
  RemoveUnfinished();
  return lock;
}

void DataDirectory::RemoveUnfinished() const {
  for (const std::string& name : ListDirectory(directory_).value_or(std::vector<std::string>())) {
    if (name.ends_with(kUnfinished)) Remove(directory_ / name).IgnoreError();
  }
}

absl::Status DataDirectory::Write(const StoredRevision& revision, const std::string& bytes) const {
  for (const fs::path& file : Copies(revision)) {
    FEINT_RETURN_IF_ERROR(WriteAndSync(file.string() + kUnfinished, bytes));
  }
  for (const fs::path& file : Copies(revision)) {
    FEINT_RETURN_IF_ERROR(Rename(file.string() + kUnfinished, file));
  }
  return SyncDirectory(directory_);
}

absl::Status DataDirectory::Erase(const StoredRevision& revision) const {
  for (const fs::path& file : Copies(revision)) FEINT_RETURN_IF_ERROR(Remove(file));
  return absl::OkStatus();
}

}  // namespace feint::server
