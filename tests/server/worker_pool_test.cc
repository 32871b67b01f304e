#include "server/load/worker_pool.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <future>
#include <set>
#include <string>
#include <thread>
#include <vector>

namespace feint::server {
namespace {

using Job = WorkerPool::Job;
using std::chrono::milliseconds;

const std::atomic<bool> kNever = false;

Caller Patient() { return {Clock::now(), Clock::time_point::max(), kNever}; }

template <typename Condition>
void Await(Condition condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::microseconds(100));
}

TEST(WorkerPoolTest, ALoneJobSpreadsThenSharesThenSpreadsAgain) {
  Threads threads;
  WorkerPool pool(8, threads);
  Caller caller = Patient();
  Job first(pool, caller);
  EXPECT_EQ(first.Acquire(3), 3);
  EXPECT_EQ(first.Acquire(100), 8);
  EXPECT_FALSE(first.Interrupted());
  {
    Job second(pool, caller);
    EXPECT_EQ(second.Acquire(100), 4);
    EXPECT_TRUE(first.Interrupted());
    EXPECT_EQ(first.Acquire(100), 4);
    EXPECT_FALSE(first.Interrupted());
    EXPECT_FALSE(second.Interrupted());
  }
  Await([&] { return first.Interrupted(); });
  EXPECT_EQ(first.Acquire(100), 8);
}

TEST(WorkerPoolTest, NewJobsGoFirstButNotForEver) {
  Threads threads;
  WorkerPool pool(1, threads);
  Caller caller = Patient();
  std::string order;  // only the job that has the one thread writes it
  std::vector<std::jthread> small_jobs;
  {
    Job heavy(pool, caller);
    ASSERT_EQ(heavy.Acquire(1), 1);
    for (int i = 0; i < 4; ++i) {
      small_jobs.emplace_back([&, i] {
        Job small(pool, caller);
        if (small.Acquire(1) == 1) order += std::to_string(i);
        std::this_thread::sleep_for(milliseconds(3));
      });
      Await([&] { return pool.usage().waiting == i + 1; });
    }
    Await([&] { return heavy.Interrupted(); });
    ASSERT_EQ(heavy.Acquire(1), 1);
    order += 'H';
    EXPECT_GE(heavy.TakeWait(), milliseconds(3));
  }
  small_jobs.clear();
  EXPECT_EQ(order, "0H123");
  EXPECT_EQ(pool.idle(), 1);
}

TEST(WorkerPoolTest, SubmittedJobsRunInOrderAndTakeNoThreadWhileTheyWait) {
  Threads threads;
  WorkerPool pool(1, threads);
  Caller caller = Patient();
  constexpr int kJobs = 100;
  int submitted = 0;
  std::vector<int> order;
  std::set<std::thread::id> used;
  threads.Start(/*pollers=*/1, [&] {
    if (submitted == kJobs) return false;
    const auto job = std::make_shared<Job>(pool, caller);
    job->Submit([&, job, number = submitted++] {
      if (number == 0) Await([&] { return pool.usage().waiting == kJobs - 1; });
      order.push_back(number);
      used.insert(std::this_thread::get_id());
    });
    return true;
  });
  threads.Join();
  EXPECT_EQ(order.size(), kJobs);
  EXPECT_TRUE(std::ranges::is_sorted(order));
  EXPECT_LE(used.size(), 2);
}

TEST(WorkerPoolTest, AWaitingJobConcludesWhenItsAnswerIsDue) {
  Threads threads;
  WorkerPool pool(1, threads);
  Caller patient = Patient();
  Job holder(pool, patient);
  ASSERT_EQ(holder.Acquire(1), 1);

  // Its answer is due in 20 ms, and its deadline is minutes later, however slow the machine.
  const Clock::time_point deadline = Clock::now() + std::chrono::minutes(5) + milliseconds(270);
  Caller hurried(deadline - std::chrono::hours(2), deadline, kNever);
  Job job(pool, hurried);
  EXPECT_EQ(job.Acquire(1), 1);
  EXPECT_GE(Clock::now(), hurried.answer_by());
  EXPECT_EQ(pool.usage().waiting, 0);
}

TEST(WorkerPoolTest, CancellingEndsBothRunningAndWaitingJobs) {
  Threads threads;
  WorkerPool pool(1, threads);
  std::atomic<bool> cancelled = false;
  Caller caller(Clock::now(), Clock::time_point::max(), cancelled);
  Job running(pool, caller);
  ASSERT_EQ(running.Acquire(1), 1);
  auto waiting = std::async(std::launch::async, [&] { return Job(pool, caller).Acquire(1); });
  Await([&] { return pool.usage().waiting == 1; });

  cancelled = true;
  EXPECT_EQ(waiting.get(), 0);
  EXPECT_TRUE(running.Interrupted());
  EXPECT_EQ(running.Acquire(1), 0);
}

TEST(WorkerPoolTest, NoMoreJobsRunThanThereAreThreads) {
  Threads threads;
  WorkerPool pool(3, threads);
  Caller caller = Patient();
  std::atomic<int> running = 0;
  std::vector<std::jthread> jobs(12);
  for (std::jthread& thread : jobs) {
    thread = std::jthread([&] {
      Job job(pool, caller);
      for (int blocks = 0; blocks < 100;) {
        EXPECT_THAT(job.Acquire(2), testing::AnyOf(1, 2));
        EXPECT_LE(++running, 3);
        do {
          std::this_thread::sleep_for(std::chrono::microseconds(50));
        } while (++blocks < 100 && !job.Interrupted());
        --running;
      }
    });
  }
  jobs.clear();
  EXPECT_EQ(pool.idle(), 3);
}

TEST(CallerTest, TheMarginGrowsWithTheDeadlineAndNeverTakesItAll) {
  const auto margin = [](milliseconds allowed) {
    const Clock::time_point now = Clock::now();
    return 1000 * Seconds(now + allowed - Caller(now, now + allowed, kNever).answer_by());
  };
  EXPECT_DOUBLE_EQ(margin(milliseconds(2)), 1);
  EXPECT_DOUBLE_EQ(margin(milliseconds(80)), 14);
  EXPECT_DOUBLE_EQ(margin(milliseconds(60'000)), 2750);
}

TEST(CallerTest, AnAnswerIsDueInTimeEvenIfTheDeadlineIsStatedTooLong) {
  const Clock::time_point now = Clock::now();
  for (const milliseconds timeout :
       {milliseconds(20), milliseconds(9'000), milliseconds(600'000)}) {
    const Caller caller(now, now + timeout * 104 / 100, kNever);
    EXPECT_LT(caller.answer_by(), now + timeout - milliseconds(5));
    EXPECT_GE(caller.answer_by(), now + timeout / 2);
  }
}

}  // namespace
}  // namespace feint::server
