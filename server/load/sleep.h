#ifndef FEINT_SERVER_LOAD_SLEEP_H_
#define FEINT_SERVER_LOAD_SLEEP_H_

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>

namespace feint::server {

// Sleeps, and returns false if `stop` cut that short.
inline bool Sleep(std::chrono::duration<double> duration, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  return !std::condition_variable_any().wait_for(lock, stop, duration,
                                                 [&] { return stop.stop_requested(); });
}

}  // namespace feint::server

#endif  // FEINT_SERVER_LOAD_SLEEP_H_
