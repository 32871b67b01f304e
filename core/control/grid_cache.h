#ifndef FEINT_CORE_CONTROL_GRID_CACHE_H_
#define FEINT_CORE_CONTROL_GRID_CACHE_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/kernel/lattice.h"

namespace feint {

// The outlook at every grid point and step, solved backward from the end. Whoever needs the tables
// carries the solve on from where it stands, so calls that each run out of time still finish it.
struct GridTables {
  // Layer k is for k steps before the end. A receding horizon keeps only the last two.
  std::vector<Outlook>& Layer(size_t k) { return layers[k % layers.size()]; }

  // Once set, nothing changes any more and `layers` may be read without the lock.
  std::atomic<bool> solved = false;

  std::mutex mutex;
  std::vector<std::vector<Outlook>> layers;
  size_t next_layer = 0;
  size_t next_job = 0;
};

class GridCache {
 public:
  explicit GridCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  size_t max_bytes() const { return max_bytes_; }

  // The tables for `key`, which are new and unsolved if there were none. UNAVAILABLE if the tables
  // that calls are using leave no room.
  absl::StatusOr<std::shared_ptr<GridTables>> Find(const std::string& key, size_t layers,
                                                   size_t points);

 private:
  struct Entry {
    std::shared_ptr<GridTables> tables;
    size_t bytes;
    uint64_t last_use;
  };

  bool DropOldestUnused();

  const size_t max_bytes_;
  std::mutex mutex_;  // guards the rest
  std::map<std::string, Entry> entries_;
  size_t bytes_ = 0;
  uint64_t uses_ = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_CACHE_H_
