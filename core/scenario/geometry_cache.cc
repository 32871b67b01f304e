#include "core/scenario/geometry_cache.h"

namespace feint {

std::shared_ptr<const void> GeometryCache::Find(const std::string& key) {
  const MutexLock lock(mutex_);
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found->second);
  return found->second->value;
}

void GeometryCache::Add(const std::string& key, std::shared_ptr<const void> value, size_t bytes) {
  constexpr size_t kBookkeeping = 512;
  bytes += kBookkeeping;
  const MutexLock lock(mutex_);
  if (bytes > max_bytes_ || by_key_.contains(key)) return;
  entries_.push_front({key, std::move(value), bytes});
  by_key_[key] = entries_.begin();
  for (bytes_ += bytes; bytes_ > max_bytes_; entries_.pop_back()) {
    bytes_ -= entries_.back().bytes;
    by_key_.erase(entries_.back().key);
  }
}

}  // namespace feint
