#ifndef FEINT_CORE_SCENARIO_GEOMETRY_CACHE_H_
#define FEINT_CORE_SCENARIO_GEOMETRY_CACHE_H_

#include <cstddef>
#include <list>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/scenario/preparation.h"
#include "core/work/resumable.h"
#include "feint/host/mutex.h"

namespace feint {

// Prepared maps, routes, bodies and travel fields, by their content. It holds up to a number of
// bytes, and drops the least recently used. Threads and scenarios may share it.
class GeometryCache {
 public:
  explicit GeometryCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // The T for `key`, which also tells the type. If there is none, it is what `make` returns: calls
  // that miss at the same time each make their own.
  template <typename T, typename Make>
  std::shared_ptr<const T> Get(const std::string& key, const Make& make) {
    if (const std::shared_ptr<const void> found = Find(key))
      return std::static_pointer_cast<const T>(found);
    auto made = std::make_shared<const T>(make());
    Add(key, made, made->bytes());
    return made;
  }

  // The same for a T that is slow to make: `start(value)` gives the Resumable that fills it in, and
  // that owns all else that it needs. A call that is interrupted leaves its work for the next, so
  // calls with short deadlines get there in the end. If `preparation.hurried`, nothing is
  // computed, and a T that is not ready is null.
  template <typename T, typename Start>
  absl::StatusOr<std::shared_ptr<const T>> Prepare(const std::string& key, const Start& start,
                                                   const Preparation& preparation) {
    if (const std::shared_ptr<const void> found = Find(key); found || preparation.hurried)
      return std::static_pointer_cast<const T>(found);
    std::shared_ptr<Unfinished> work = TakeUnfinished(key);
    if (work == nullptr) {
      const auto fresh = std::make_shared<T>();
      work = std::make_shared<Unfinished>(Unfinished{fresh, start(*fresh)});
    }
    const auto value = std::static_pointer_cast<const T>(work->value);
    for (; work->rest.Continue(); ++work->pauses) {
      if (absl::Status status = preparation.Pace(); !status.ok()) {
        KeepUnfinished(key, std::move(work), value->bytes());
        return status;
      }
    }
    Add(key, value, value->bytes());
    return value;
  }

 private:
  struct Unfinished {
    std::shared_ptr<void> value;
    Resumable rest;
    size_t pauses = 0;  // how many it has passed, as a measure of progress
  };

  // Taking unfinished work removes it from the cache. So only one call has it, and it needs no
  // lock.
  std::shared_ptr<Unfinished> TakeUnfinished(const std::string& key);
  void KeepUnfinished(const std::string& key, std::shared_ptr<Unfinished> work, size_t value_bytes);

  struct Entry {
    std::string key;
    std::shared_ptr<const void> value;
    size_t bytes;
  };

  std::shared_ptr<const void> Find(const std::string& key);
  void Add(const std::string& key, std::shared_ptr<const void> value, size_t bytes);

  const size_t max_bytes_;
  Mutex mutex_;
  std::list<Entry> entries_ ABSL_GUARDED_BY(mutex_);  // the latest used first
  std::map<std::string, std::list<Entry>::iterator> by_key_ ABSL_GUARDED_BY(mutex_);
  size_t bytes_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace feint

#endif  // FEINT_CORE_SCENARIO_GEOMETRY_CACHE_H_
