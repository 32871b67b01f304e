#include "core/scenario/geometry_cache.h"

namespace feint {
namespace {

std::string KeyOfUnfinished(const std::string& key) { return "unfinished " + key; }

}  // namespace

std::shared_ptr<GeometryCache::Unfinished> GeometryCache::TakeUnfinished(const std::string& key) {
  const MutexLock lock(mutex_);
  const auto found = by_key_.find(KeyOfUnfinished(key));
  if (found == by_key_.end()) return nullptr;
  const std::shared_ptr<const void> work = found->second->value;
  bytes_ -= found->second->bytes;
  entries_.erase(found->second);
  by_key_.erase(found);
  return std::const_pointer_cast<Unfinished>(std::static_pointer_cast<const Unfinished>(work));
}

void GeometryCache::KeepUnfinished(const std::string& key, std::shared_ptr<Unfinished> work,
                                   size_t value_bytes) {
  // Unfinished work also holds its solver's tables. These two bound their size.
  constexpr size_t kTablesPerValue = 2;
  constexpr size_t kOtherBytes = size_t{2} << 20;
  // Another call may have started the same work meanwhile. The one that is further along is kept.
  if (auto other = TakeUnfinished(key); other != nullptr && other->pauses > work->pauses)
    work = std::move(other);
  Add(KeyOfUnfinished(key), std::move(work), (1 + kTablesPerValue) * value_bytes + kOtherBytes);
}

std::shared_ptr<const void> GeometryCache::Find(const std::string& key) {
  const MutexLock lock(mutex_);
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found->second);
  return found->second->value;
}

void GeometryCache::Add(const std::string& key, std::shared_ptr<const void> value, size_t bytes) {
  constexpr size_t kBookkeepingBytes = 512;
  bytes += kBookkeepingBytes;
  const MutexLock lock(mutex_);
  if (bytes > max_bytes_ || by_key_.contains(key)) return;
  entries_.push_front({key, std::move(value), bytes});
  by_key_[key] = entries_.begin();
  bytes_ += bytes;
  while (bytes_ > max_bytes_) {
    bytes_ -= entries_.back().bytes;
    by_key_.erase(entries_.back().key);
    entries_.pop_back();
  }
}

}  // namespace feint
