#include "client/live/board.h"

#include <utility>

#include "absl/strings/str_cat.h"

namespace feint::live {
namespace {

// The page keeps as many.
constexpr size_t kHistoryRows = 1000;
constexpr size_t kMostWaitingCommands = 1000;

}  // namespace

void Board::Publish(Post post) {
  const MutexLock lock(mutex_);
  ++serial_;
  if (!post.scenario.empty()) scenario_ = {serial_, std::move(post.scenario)};
  if (!post.settings.empty()) settings_ = {serial_, std::move(post.settings)};
  if (!post.frame.empty()) frame_ = {serial_, std::move(post.frame)};
  if (post.clears_history) {
    history_.clear();
    history_cleared_at_ = serial_;
  }
  for (std::string& row : post.history) history_.push_back({serial_, std::move(row)});
  while (history_.size() > kHistoryRows) history_.pop_front();
  published_.NotifyAll();
}

std::string Board::NewsAfter(uint64_t serial, Clock::time_point until) {
  const MutexLock lock(mutex_);
  if (serial > serial_) serial = 0;
  while (serial == serial_ && Clock::now() < until) published_.WaitUntil(mutex_, until);

  std::string news = absl::StrCat(R"({"serial":)", serial_);
  for (const auto& [key, part] : {std::pair("scenario", &scenario_),
                                  std::pair("settings", &settings_), std::pair("frame", &frame_)}) {
    if (part->serial > serial) absl::StrAppend(&news, ",\"", key, "\":", part->json);
  }
  if (history_cleared_at_ > serial) news += R"(,"history_cleared":true)";
  news += R"(,"history":[)";
  const char* separator = "";
  for (const Part& row : history_) {
    if (row.serial > serial) absl::StrAppend(&news, std::exchange(separator, ","), row.json);
  }
  return news + "]}";
}

bool Board::Submit(Command command) {
  const MutexLock lock(mutex_);
  if (commands_.size() >= kMostWaitingCommands) return false;
  commands_.push_back(std::move(command));
  submitted_.NotifyOne();
  return true;
}

std::vector<Command> Board::TakeCommands(Clock::time_point until) {
  const MutexLock lock(mutex_);
  while (commands_.empty() && Clock::now() < until) submitted_.WaitUntil(mutex_, until);
  return std::exchange(commands_, {});
}

}  // namespace feint::live
