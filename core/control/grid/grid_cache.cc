#include "core/control/grid/grid_cache.h"

namespace feint {
namespace {

// Small grids would otherwise pile up by the million, and finding the oldest takes a scan.
constexpr size_t kMaxEntries = 4096;

}  // namespace

absl::StatusOr<std::shared_ptr<GridTables>> GridTableCache::Find(const std::string& key,
                                                                 size_t layers, size_t points) {
  const MutexLock lock(mutex_);
  if (const auto found = entries_.find(key); found != entries_.end()) {
    found->second.last_use = ++uses_;
    return found->second.tables;
  }
  const size_t bytes = layers * points * sizeof(CostToGo);
  while (bytes_ + bytes > max_bytes_ || entries_.size() >= kMaxEntries) {
    if (!DropOldestUnused()) {
      return absl::UnavailableError("the grid cache is full of grids that other calls are using");
    }
  }
  auto tables = std::make_shared<GridTables>();
  tables->layers.resize(layers);
  entries_[key] = {tables, bytes, ++uses_};
  bytes_ += bytes;
  return tables;
}

bool GridTableCache::DropOldestUnused() {
  auto oldest = entries_.end();
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->second.tables.use_count() > 1) continue;
    if (oldest == entries_.end() || entry->second.last_use < oldest->second.last_use)
      oldest = entry;
  }
  if (oldest == entries_.end()) return false;
  bytes_ -= oldest->second.bytes;
  entries_.erase(oldest);
  return true;
}

}  // namespace feint
