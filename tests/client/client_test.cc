#include "feint/client.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <csignal>
#include <map>
#include <thread>

#include "absl/strings/str_cat.h"
#include "feint/agent.h"
#include "feint/scenario_file.h"
#include "tests/client/server_process.h"

namespace feint {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAreArray;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

// Generous enough for a loaded machine.
Client Connect(const std::string& address, int max_attempts = 15) {
  return Client::Create(address, {.timeout = 2min, .max_attempts = max_attempts}).value();
}

v1::ComputeActionRequest Walk(const std::string& id = "coin-walk") {
  v1::ComputeActionRequest request;
  request.set_scenario_id(id);
  request.add_state(0);
  request.set_samples(256);
  return request;
}

// The coin walk under the id "mine".
v1::RegisterScenarioRequest Mine(const std::string& description = "") {
  v1::RegisterScenarioRequest request;
  *request.mutable_scenario() = ReadScenario("deploy/scenarios/coin-walk.yaml").value();
  request.mutable_scenario()->set_id("mine");
  request.mutable_scenario()->set_description(description);
  return request;
}

TEST(ClientOptionsTest, BadOnesAreNamed) {
  const auto error = [](const std::string& address, const ClientOptions& options = {}) {
    const absl::Status status = Client::Create(address, options).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    return std::string(status.message());
  };
  for (const char* address :
       {"", "127.0.0.1:", "127.0.0.1:70000", "127.0.0.1:1,", "::1", "http://localhost:1"}) {
    EXPECT_THAT(error(address), HasSubstr("HOST:PORT")) << address;
  }
  const std::string address = "127.0.0.1:1";
  EXPECT_THAT(error(address, {.max_attempts = 0}), HasSubstr("max_attempts"));
  EXPECT_THAT(error(address, {.ca_file = "missing.pem"}), HasSubstr("cannot read 'missing.pem'"));
  EXPECT_THAT(error(address, {.ca_file = "CMakeLists.txt"}), HasSubstr("not in PEM format"));
  EXPECT_THAT(error(address, {.cert_file = "alone.pem"}), HasSubstr("its key"));
  EXPECT_THAT(error(address, {.token = "secret\nmore"}),
              testing::AllOf(HasSubstr("one token"), Not(HasSubstr("secret"))));
}

class ClientTest : public testing::Test {
 protected:
  ServerProcess server_;
  Client client_ = Connect(server_.address());
};

TEST_F(ClientTest, CallsTheController) {
  v1::ComputeActionRequest request = Walk();
  request.set_seed(7);
  request.set_return_paths(1);
  const v1::ComputeActionResponse answer = client_.ComputeAction(request).value();
  EXPECT_EQ(std::abs(answer.action(0)), 1);

  v1::BatchComputeActionsRequest batch;
  *batch.add_requests() = request;
  *batch.add_requests() = Walk("nobody");
  const auto results = client_.BatchComputeActions(batch).value().results();
  EXPECT_EQ(results[0].response().value(), answer.value());
  EXPECT_EQ(results[1].code(), static_cast<int>(absl::StatusCode::kNotFound));

  v1::EvaluateRequest evaluate;
  evaluate.set_scenario_id("coin-walk");
  evaluate.set_seed(1);
  EXPECT_NEAR(client_.Evaluate(evaluate).value().points(0).value(), 2.7067, 0.04);

  v1::AuditRequest audit;
  audit.set_scenario_id("coin-walk");
  audit.set_seed(1);
  *audit.add_paths() = answer.chosen_path();
  EXPECT_NEAR(client_.Audit(audit).value().episodes(0).llr(), 2.7067 - answer.chosen_path().cost(),
              0.04);
}

TEST_F(ClientTest, CallsTheRegistryWithMessagesAboveGrpcsDefaultLimit) {
  v1::RegisterScenarioRequest request = Mine();
  v1::Map& map = (*request.mutable_scenario()->mutable_maps())["hall"];
  map.set_width(2500);
  map.set_height(2000);
  map.set_resolution(1);
  map.set_cells(std::string(5'000'000, '\0'));
  const std::string revision = client_.RegisterScenario(request).value().revision();

  v1::GetScenarioRequest get;
  get.set_scenario_id("mine");
  const v1::GetScenarioResponse got = client_.GetScenario(get).value();
  EXPECT_EQ(got.revision(), revision);
  EXPECT_EQ(got.scenario().maps().at("hall").cells().size(), 5'000'000);

  const int before = client_.ListScenarios().value().scenarios_size();
  v1::DeleteScenarioRequest remove;
  remove.set_scenario_id("mine");
  EXPECT_TRUE(client_.DeleteScenario(remove).ok());
  EXPECT_EQ(client_.ListScenarios().value().scenarios_size(), before - 1);
}

TEST_F(ClientTest, ErrorsHaveTheServersCodeAndMessage) {
  v1::ComputeActionRequest request = Walk();
  request.add_state(0);
  const absl::Status status = client_.ComputeAction(request).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
  EXPECT_THAT(std::string(status.message()), HasSubstr("state"));
}

TEST_F(ClientTest, CallsHaveDeadlines) {
  EXPECT_TRUE(client_.ComputeAction(Walk(), std::chrono::nanoseconds::max()).ok());
  v1::ComputeActionRequest huge = Walk();
  huge.set_samples(1'000'000'000);
  const auto answer = client_.ComputeAction(huge, 100ms);
  EXPECT_TRUE(answer.ok() ? answer->truncated() : absl::IsDeadlineExceeded(answer.status()))
      << answer.status();
}

TEST_F(ClientTest, RetriesUntilTheServerIsBack) {
  ASSERT_TRUE(client_.ComputeAction(Walk()).ok());
  server_.Stop(SIGKILL);
  EXPECT_TRUE(absl::IsUnavailable(Connect(server_.address(), 3).ComputeAction(Walk()).status()));
  const std::jthread restart([&] { server_.Start(); });
  EXPECT_EQ(client_.ComputeAction(Walk()).status(), absl::OkStatus());
}

TEST_F(ClientTest, AgentCountsStepsUntilThePathEnds) {
  Agent agent(client_, "coin-walk");
  agent.request().set_samples(256);
  EXPECT_FALSE(agent.Act({0, 0}).ok());
  for (uint32_t step = 0; step < 12; ++step) {
    ASSERT_EQ(agent.step(), step);
    ASSERT_FALSE(agent.Act({0}).value().stopped());
  }
  EXPECT_TRUE(agent.Act({0}).value().stopped());
  EXPECT_EQ(agent.step(), 12);
}

TEST_F(ClientTest, AgentCarriesThePlanAndRepeatsWithASeed) {
  Agent agent(client_, "pendulum");
  agent.request().set_seed(3);
  const v1::ComputeActionResponse first = agent.Act({3, 0}).value();
  ASSERT_THAT(first.plan(), Not(IsEmpty()));
  EXPECT_EQ(agent.request().plan(), first.plan());
  const v1::ComputeActionResponse second = agent.Act({3, 0}).value();
  EXPECT_THAT(second.warnings(), testing::Each(Not(HasSubstr("ignored"))));

  agent.Reset();
  EXPECT_THAT(agent.Act({3, 0}).value().action(), ElementsAreArray(first.action()));
  agent.Reset();
  (*agent.request().mutable_parameters())["dt"] = 0.1;
  EXPECT_NE(agent.Act({3, 0}).value().value(), first.value());
}

// The parameter starts the address: a plain list, or one target with several addresses, which is
// what a DNS name resolves to.
class ReplicasTest : public testing::TestWithParam<std::string> {
 protected:
  // Each replica has its own revision of "mine", so that an answer says where it came from.
  ReplicasTest() {
    for (ServerProcess& server : servers_) {
      EXPECT_TRUE(Connect(server.address()).RegisterScenario(Mine(server.address())).ok());
    }
  }

  std::map<std::string, int> CountAnswers(int calls) const {
    std::map<std::string, int> counts;
    for (int i = 0; i < calls; ++i)
      ++counts[client_.ComputeAction(Walk("mine")).value().revision()];
    return counts;
  }

  bool WaitForAllReplicas() const {
    const auto deadline = std::chrono::steady_clock::now() + 2min;
    while (std::chrono::steady_clock::now() < deadline) {
      if (CountAnswers(3).size() == 3) return true;
    }
    return false;
  }

  std::array<ServerProcess, 3> servers_;
  Client client_ = Connect(absl::StrCat(GetParam(), servers_[0].address(), ",",
                                        servers_[1].address(), ",", servers_[2].address()));
};

TEST_P(ReplicasTest, CallsSpreadEvenlyOverThoseThatAreUp) {
  ASSERT_TRUE(WaitForAllReplicas());
  EXPECT_THAT(CountAnswers(30), testing::Each(testing::Pair(testing::_, 10)));
  servers_[1].Stop(SIGKILL);
  CountAnswers(10);
  EXPECT_THAT(CountAnswers(30), testing::Each(testing::Pair(
                                    testing::_, testing::AllOf(testing::Ge(13), testing::Le(17)))));
}

TEST_P(ReplicasTest, AFrozenReplicaCostsOneStepAndIsUsedAgainOnceItThaws) {
  ASSERT_TRUE(WaitForAllReplicas());
  servers_[1].Signal(SIGSTOP);
  int failures = 0;
  for (int step = 0; step < 12; ++step) failures += client_.ComputeAction(Walk(), 2s).ok() ? 0 : 1;
  servers_[1].Signal(SIGCONT);
  EXPECT_EQ(failures, 1);
  EXPECT_TRUE(WaitForAllReplicas());
}

TEST_P(ReplicasTest, AKillAndARollingRestartCostNoStep) {
  ASSERT_TRUE(WaitForAllReplicas());
  std::atomic<int> steps = 0;
  std::array<std::jthread, 3> robots;
  for (std::jthread& robot : robots) {
    robot = std::jthread([&](const std::stop_token& stop) {
      Agent agent(client_, "pendulum");
      for (; !stop.stop_requested(); ++steps)
        ASSERT_EQ(agent.Act({3, 0}).status(), absl::OkStatus());
    });
  }
  CountAnswers(20);
  servers_[0].Stop(SIGKILL);
  servers_[0].Start();
  for (ServerProcess& server : servers_) {
    server.Stop(SIGTERM);
    server.Start();
  }
  EXPECT_TRUE(WaitForAllReplicas());
  EXPECT_GT(steps, 0);
}

INSTANTIATE_TEST_SUITE_P(, ReplicasTest, testing::Values("", "ipv4:"),
                         [](const auto& info) { return info.index == 0 ? "List" : "OneTarget"; });

}  // namespace
}  // namespace feint
