#ifndef FEINT_CORE_CONTROL_GRID_GRID_CACHE_H_
#define FEINT_CORE_CONTROL_GRID_GRID_CACHE_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/kernel/lattice.h"
#include "feint/host/mutex.h"

namespace feint {

// The cost-to-go at every grid point and step, solved backward from the end. A call that needs the
// tables continues the solve where the last one left it, so calls that each run out of time still
// finish it.
struct GridTables {
  // Layer k is for k steps before the end. A receding horizon keeps only the last two.
  std::vector<CostToGo>& Layer(size_t k) { return layers[k % layers.size()]; }

  // `layers` needs the lock until `solved` is set, and never changes after that.
  std::atomic<bool> solved = false;
  std::vector<std::vector<CostToGo>> layers;

  Mutex mutex;
  size_t next_layer ABSL_GUARDED_BY(mutex) = 0;
  size_t next_job ABSL_GUARDED_BY(mutex) = 0;
};

// Holds tables up to a number of bytes, dropping the least recently used. Threads may share it.
class GridTableCache {
 public:
  explicit GridTableCache(size_t max_bytes) : max_bytes_(max_bytes) {}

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

  bool DropOldestUnused() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const size_t max_bytes_;
  Mutex mutex_;
  std::map<std::string, Entry> entries_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t uses_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_GRID_CACHE_H_
