#ifndef FEINT_SERVER_REGISTRY_DATA_DIRECTORY_H_
#define FEINT_SERVER_REGISTRY_DATA_DIRECTORY_H_

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "feint/v1/scenario.pb.h"
#include "server/registry/disk.h"

namespace feint::server {

struct StoredRevision {
  bool operator==(const StoredRevision&) const = default;

  std::string id;
  uint64_t sequence = 0;  // the greatest of an id is its current revision
  std::string name;
};

// The revisions of each id, the current one first.
using Listing = std::map<std::string, std::vector<StoredRevision>>;

// Registered scenarios on disk, in the format of docs/server.md. Any number of threads and
// processes may use one directory: files never change once named, and writers take a lock.
class DataDirectory {
 public:
  struct Limits {
    size_t scenarios;
    size_t revisions;
  };

  struct Contents {
    std::optional<v1::Scenario> scenario;  // from either copy
    int intact_copies = 0;
    std::vector<std::string> damage;  // a missing copy is not damage: a writer may be at work
  };

  // Touches nothing: the first Put creates the directory.
  DataDirectory(const std::filesystem::path& root, Limits limits);

  // Fails if a later release has changed the directory's format.
  absl::Status CheckFormat() const;

  // NOT_FOUND if there is no directory yet, or its root is out of reach.
  absl::StatusOr<Listing> List() const;

  // One id's revisions, without the repeats and the excess that a crashed writer can leave.
  std::vector<StoredRevision> Served(const std::vector<StoredRevision>& revisions) const;

  std::array<std::filesystem::path, 2> Copies(const StoredRevision& revision) const;
  Contents Read(const StoredRevision& revision) const;

  // Makes a valid scenario the current revision of its id, durably, and drops the oldest beyond the
  // limit. Returns false if it was current already.
  absl::StatusOr<bool> Put(const v1::Scenario& scenario, const std::string& revision) const;

  // Removes every revision of `id`, durably.
  absl::Status Delete(const std::string& id) const;

 private:
  // Takes the lock, and removes what a crashed writer has left.
  absl::StatusOr<OpenFile> BeginWriting() const;
  void RemoveUnfinished() const;
  absl::Status Write(const StoredRevision& revision, const std::string& bytes) const;
  absl::Status Erase(const StoredRevision& revision) const;

  const std::filesystem::path directory_;
  const Limits limits_;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_REGISTRY_DATA_DIRECTORY_H_
