#include <atomic>
#include <filesystem>
#include <fstream>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/execution/available_threads.h"
#include "tests/core/models.h"

namespace feint {
namespace {

// Interrupts constantly and changes the team each time, until it has granted `turns`.
class Fickle : public Scheduler {
 public:
  explicit Fickle(int turns = INT32_MAX) : turns_(turns) {}
  int Acquire(int wanted) override { return turns_-- > 0 ? 1 + turns_ % wanted : 0; }
  bool Interrupted() override { return ++polls_ % 3 == 0; }
  int polls() const { return polls_; }

 private:
  int turns_;
  std::atomic<int> polls_ = 0;
};

const std::pair<const char*, const char*> kCalls[] = {
    {"unicycle-patrol", "samples: 30001 return_paths: 2"},
    {"unicycle-patrol", "method: METHOD_GUIDED selection: SELECTION_MEAN"},
    {"unicycle-patrol", "method: METHOD_EXACT state: [14, 0, 1, 0] kl_weight: 0.3"},
    {"coin-walk", "samples: 1200000 precision: PRECISION_DOUBLE"},
    {"windy-walk", ""},
};

TEST(Scheduling, NeitherThreadsNorInterruptionsChangeTheAnswer) {
  for (const auto& [id, text] : kCalls) {
    const std::string expected = Fingerprint(Act(Bundled(id), text));
    Fickle fickle;
    for (const CallOptions& options : {CallOptions{.threads = 2}, CallOptions{.threads = 5},
                                       CallOptions{.threads = 2, .scheduler = &fickle}}) {
      // A fresh model, so that a grid is solved again.
      const Model model = Bundled(id);
      EXPECT_EQ(Fingerprint(Must(model.ComputeAction(RequestFor(model, text), options))), expected)
          << text;
    }
  }
}

TEST(Scheduling, ConcurrentCallsDoNotAffectEachOther) {
  for (const char* id : {"unicycle-patrol", "windy-walk"}) {
    const Model model = Bundled(id);
    const auto text = [&](int caller) {
      return absl::StrCat("kl_weight: ", 1 + caller % 2,
                          model.scenario().parameters().empty()
                              ? ""
                              : absl::StrCat(" parameters {key: 'goal_y' value: ", caller, "}"));
    };
    std::vector<std::string> answers(6);
    std::vector<std::thread> callers;
    callers.reserve(answers.size());
    for (int i = 0; i < 6; ++i)
      callers.emplace_back([&, i] { answers[i] = Fingerprint(Act(model, text(i))); });
    for (std::thread& caller : callers) caller.join();
    for (int i = 0; i < 6; ++i) EXPECT_EQ(answers[i], Fingerprint(Act(Bundled(id), text(i))));
  }
}

TEST(Scheduling, ATruncatedAnswerReplaysWithItsSampleCount) {
  const Model model = ModelWith("terminal_cost: 100", "unicycle-patrol");
  for (const char* method : {"IMPORTANCE", "EXACT", "GUIDED"}) {
    for (const int milliseconds : {0, 5}) {
      Request request =
          RequestFor(model, absl::StrCat("samples: 1000000000 method: METHOD_", method));
      const auto deadline =
          std::chrono::steady_clock::now() + std::chrono::milliseconds(milliseconds);
      Response hurried = Must(model.ComputeAction(request, {.threads = 2, .deadline = deadline}));
      EXPECT_TRUE(hurried.truncated());
      hurried.clear_truncated();
      request.set_samples(hurried.samples());
      EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request))), Fingerprint(hurried)) << method;
    }
  }
}

TEST(Scheduling, CancellationStopsTheWorkAtOnce) {
  const Model model = Bundled("unicycle-patrol");
  Fickle fickle(2);
  const auto response = model.ComputeAction(RequestFor(model, "samples: 1000000000"),
                                            {.threads = 1, .scheduler = &fickle});
  EXPECT_TRUE(absl::IsCancelled(response.status()));
  EXPECT_EQ(fickle.polls(), 6);
}

TEST(Scheduling, CallsThatEachStopEarlyStillFinishAGrid) {
  const Model model = Bundled("windy-walk");
  const Request request = RequestFor(model, "samples: 100");
  int calls = 0;
  absl::StatusOr<Response> response;
  while (!response.ok() && ++calls < 10'000) {
    response =
        model.ComputeAction(request, {.threads = 1, .deadline = std::chrono::steady_clock::now()});
    ASSERT_TRUE(response.ok() || absl::IsDeadlineExceeded(response.status())) << response.status();
  }
  EXPECT_GT(calls, 1);
  EXPECT_EQ(Fingerprint(Must(response)), Fingerprint(Act(Bundled("windy-walk"), "samples: 100")));
}

TEST(CgroupQuota, IsTheTightestOfTheGroupAndItsAncestors) {
  const std::filesystem::path root = testing::TempDir() + absl::StrCat("feint-cgroup-", getpid());
  const auto write = [&](const std::string& file, const char* text) {
    std::filesystem::create_directories((root / file).parent_path());
    std::ofstream(root / file) << text;
  };
  write("proc/self/cgroup", "0::/pod/box\n");
  write("sys/fs/cgroup/pod/box/cpu.max", "max 100000\n");
  EXPECT_EQ(CgroupQuota(root), std::nullopt);
  write("sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
  EXPECT_EQ(CgroupQuota(root), 2.5);

  write("proc/self/cgroup", "4:cpu,cpuacct:/elsewhere\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(CgroupQuota(root), 0.5);
  std::filesystem::remove_all(root);
}

// Makes every block take a millisecond, so that a deadline counts blocks on any machine.
class Slow : public Scheduler {
 public:
  int Acquire(int /*wanted*/) override { return 1; }
  bool Interrupted() override {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return false;
  }
};

TEST(Scheduling, TimeIsKeptForRollingAgainInDouble) {
  for (const char* yaml : {"terminal_cost: x^2 + 1e6", "terminal_cost: x^2 * 1e30 * 1e30 / 1e60"}) {
    const Model model = ModelWith(yaml);
    Request request = RequestFor(model, "samples: 1000000000");
    Slow slow;
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    Response hurried = Must(model.ComputeAction(request, {1, deadline, &slow}));
    EXPECT_GT(hurried.samples(), 10 * 256) << yaml;
    EXPECT_THAT(hurried.warnings(), Warns("rolled twice"));
    hurried.clear_truncated();
    request.set_samples(hurried.samples());
    EXPECT_EQ(Fingerprint(Must(model.ComputeAction(request))), Fingerprint(hurried));
  }
}

TEST(Scheduling, AnExceptionOnAnyThreadFailsThatCallAlone) {
  struct Fragile : Simulator {
    explicit Fragile(const bool& broken) : broken(broken) {}
    void Step(int, size_t, std::span<double>, std::span<const double>) override {
      if (broken) throw std::bad_alloc();
    }
    const bool& broken;
  };
  bool broken = true;
  v1::Scenario scenario = ScenarioWith("simulator: {plugin: fragile}");
  scenario.clear_dynamics();
  const auto factory = [&](const v1::Scenario&) { return std::make_unique<Fragile>(broken); };
  const Model model = Must(Model::Compile(scenario, {{{"fragile", factory}}}));
  EXPECT_TRUE(IsError(model.ComputeAction(RequestFor(model), {.threads = 3}).status(),
                      absl::StatusCode::kUnavailable, "out of memory"));
  broken = false;
  EXPECT_EQ(Must(model.ComputeAction(RequestFor(model), {.threads = 3})).samples(), 10'000);
}

}  // namespace
}  // namespace feint
