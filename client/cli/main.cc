// The feint command: its flags, and the exit status.
#include <CLI/CLI.hpp>
#include <cstdlib>
#include <iostream>
#include <random>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/synchronization/mutex.h"
#include "client/cli/commands/commands.h"
#include "client/cli/values.h"
#include "client/jobs/output/text.h"
#include "core/errors/messages.h"
#include "feint/host/array_file.h"
#include "feint/host/limits.h"
#include "feint/host/process.h"
#include "feint/version.h"

namespace feint::cli {
namespace {

using Command = absl::Status (*)(const Flags&);
using Text = const std::string&;

constexpr int kFailure = 1;
constexpr int kBadInput = 2;
constexpr double kMostSeconds = 1e8;
constexpr double kMostCallsPerSecond = 1e6;
constexpr uint64_t kMostSimulatedEpisodes = 1'000'000'000;
constexpr uint64_t kMostThreads = 1024;  // also of simulated agents, which have one each
constexpr uint64_t kMostLoadAgents = 10'000;

// Advice to append to a server's error, or nothing.
const char* Hint(const absl::Status& status) {
  if (absl::IsUnauthenticated(status)) return "; give it with --token-file";
  const bool plain_peer =
      absl::IsUnavailable(status) && absl::StrContains(status.message(), "wrong version number");
  return plain_peer ? "; the server does not seem to use TLS" : "";
}

// Declares the commands, and reads a command line into Flags.
class CommandLine {
 public:
  CommandLine() {
    // The default seed has 32 bits. That is short enough to type again, and exact in JSON readers
    // that keep numbers in doubles.
    request_.set_seed(std::random_device()());
    app_.set_version_flag("--version", absl::StrCat("feint ", Version(), " (", SimdTarget(), ")"));

    app_.require_subcommand(0, 1);
    AddControlCommands();
    AddSupervisorCommands();
    AddServerCommands();
    app_.footer("Run 'feint COMMAND --help' for a command's flags.");
  }

  int Run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& help) {
      return app_.exit(help);
    } catch (const CLI::ParseError& error) {
      std::cerr << "error: " << error.what()
                << "\nFlags follow their command; --help lists them.\n";
      return kBadInput;
    }
    if (command_ == nullptr) {
      std::cerr << app_.help();
      return kBadInput;
    }

    flags_.makes_report = !flags_.report.empty();
    if (flags_.server.empty()) ConfigureOpenMp(argv);
    absl::Status status = command_(flags_);
    if (status.ok() && !std::cout.flush()) status = absl::DataLossError("cannot write the output");
    if (status.ok()) return 0;
    if (!flags_.server.empty() &&
        (absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status))) {
      status = WithContext(flags_.server, status);
    }
    std::cerr << "error: " << status.message() << Hint(status) << '\n';
    return absl::IsInvalidArgument(status) || absl::IsNotFound(status) ? kBadInput : kFailure;
  }

 private:
  void AddControlCommands() {
    BeginCommand(app_, "check", Check, "Compile a scenario and try one action");
    AddScenario();
    AddStart();
    AddSettings();

    BeginCommand(app_, "act", Act, "Compute one action");
    AddScenario();
    AddStart();
    AddKlWeight();
    AddSettings();
    AddActionSettings();
    current_->add_flag_callback(
        "--return-probabilities", [this] { request_.set_return_probabilities(true); },
        "For a categorical reference, give each action's probability");

    BeginCommand(app_, "simulate", Simulate, "Run closed-loop episodes");
    AddScenario();
    AddCount("--episodes", flags_.episodes, 1, kMostSimulatedEpisodes,
             "How many episodes (default 1)");
    AddCount("--steps", flags_.steps, 1, limits::kAuditedStates - 1,
             "The most steps in each (default: the horizon)");
    Add("--policy", "optimal|reference", "Who acts (default optimal)", [this](Text text) {
      flags_.follow_reference = ParseChoice(text, {"optimal", "reference"}) == 1;
    });
    AddCount("--agents", flags_.agents, 1, kMostThreads, "Episodes to run at once");
    current_->add_flag("--no-pending-actions", flags_.no_pending_actions,
                       "Keep the delay from the controller");
    CLI::Option* audit =
        current_->add_flag("--audit", flags_.audit, "Audit an agent that is not stealthy, too");
    current_->add_flag("--no-audit", flags_.no_audit, "Leave out the audit, and so mean llr")
        ->excludes(audit);
    AddPlant();
    AddFile("--paths", flags_.paths, "Write the episodes as CSV");
    AddReport();
    AddPlane();
    AddStart();
    AddKlWeights();
    AddSettings();
    AddActionSettings();

    BeginCommand(app_, "live", Live, "Watch and tune a scenario in a browser");
    AddScenario();
    Add("--listen", "HOST:PORT", "Where to serve the page (default 127.0.0.1:8642, or a free port)",
        [this](Text text) { flags_.listen = text; });
    AddCount("--steps", flags_.steps, 1, limits::kAuditedStates - 1, "The most steps in a mission");
    AddPlant();
    AddPlane();
    AddStart();
    AddKlWeight();
    AddSignificance();
    AddSettings();
    AddActionSettings();

    BeginCommand(app_, "fit", FitToLog, "Estimate the uncertain parameters from a log");
    AddScenario();
    AddLog("LOG", "The log, as CSV");
    AddParameters();
    AddReport();
  }

  void AddSupervisorCommands() {
    BeginCommand(app_, "evaluate", Evaluate,
                 "Weigh what deception gains against how detectable it is");
    AddScenario();
    CLI::Option* weights = AddKlWeights();
    Add("--kl-budget", "NATS", "Find the weight that spends this divergence", [this](Text text) {
      flags_.kl_budget = ParseNumber(text);
    })->excludes(weights);
    AddCount("--steps", flags_.steps, 1, limits::kMissionSteps,
             "Evaluate a mission of at most so many steps, in closed loop");
    AddCount("--episodes", flags_.mission_episodes, 2, limits::kEpisodes,
             "Closed-loop episodes for each weight (default: 10 to 1000)");
    Add("--vary", "NAME=A,B,...", "Repeat it all for each value of a parameter", [this](Text text) {
      if (!flags_.varied.empty()) throw std::invalid_argument("only one parameter can vary");
      const auto [name, values] = SplitSetting(text, "NAME=A,B,...");
      flags_.varied = name;
      flags_.varied_values = ParseNumbers(values);
    });
    AddSignificance();
    current_->add_flag("--return-roc", flags_.return_roc, "With --json, add the ROC curves");
    AddReport();
    AddStart();
    AddSettings();

    BeginCommand(app_, "audit", Audit, "Test logged paths for deception");
    AddScenario();
    AddLog("PATHS", "The log, as CSV");
    AddAuditSettings();
    current_->add_flag("--return-steps", flags_.return_steps, "Give the ratio step by step");
    AddReport();
    AddPlane();

    BeginCommand(app_, "watch", Watch, "Follow a growing log, and say when a robot is flagged");
    AddScenario();
    AddLog("FILE", "The log, as CSV, or - for standard input");
    AddAuditSettings();
    current_->add_flag("--once", flags_.once, "Stop at the end of the file");
  }

  void AddLog(Text name, Text help) {
    AddFile(name, flags_.paths, help)->required();
    Add("--noise", "NAME=STDDEV", "The sensor noise of a state or control; repeatable",
        [this](Text text) {
          const auto [column, stddev] = ParseSetting(text);
          flags_.noise[column] = stddev;
        });
    Add("--column", "NAME=COLUMN",
        "The log's column for episode, step, time, a state or a control, or an expression of its "
        "columns with odd names in backticks; repeatable",
        [this](Text text) {
          const auto [ours, theirs] = SplitSetting(text, "NAME=COLUMN");
          flags_.log.columns[ours] = theirs;
        });
    Add("--period", "SECONDS", "How long a step takes, for a log with times (default: dt)",
        [this](Text text) { flags_.log.period = ParsePositive(text, kMostSeconds); });
  }

  void AddAuditSettings() {
    AddSignificance();
    AddStep("The step at which moving shapes are where the scenario has them (default 0)");
    AddKlWeight();
    AddSettings();
  }

  void AddPlant() {
    AddCount("--delay", flags_.delay, 0, limits::kPendingActions, "Steps until an action acts");
    Add("--plant", "NAME=VALUE",
        "A parameter of the plant that the controller is not told; repeatable", [this](Text text) {
          const auto [name, value] = ParseSetting(text);
          flags_.plant[name] = value;
        });
    current_->add_flag("--noisy", flags_.noisy, "Add the estimator's sensor and process noise");
  }

  void AddPlane() {
    Add("--plane", "X,Y", "The two states to draw paths in", [this](Text text) {
      flags_.plane = absl::StrSplit(text, absl::ByAnyChar(", "), absl::SkipEmpty());
      if (flags_.plane.size() != 2)
        throw std::invalid_argument("expected two names, got " + Quote(text));
    });
  }

  void AddServerCommands() {
    CLI::App& scenario = *app_.add_subcommand("scenario", "Manage a server's scenarios");
    scenario.require_subcommand(0, 1);
    BeginCommand(scenario, "register", RegisterScenario, "Store a scenario file");
    AddServer("FILE", "A scenario file");
    BeginCommand(scenario, "list", ListScenarios, "List the scenarios");
    AddServer();
    BeginCommand(scenario, "get", GetScenario, "Print a scenario as a file");
    AddServer("ID", "The scenario");
    AddRevision();
    BeginCommand(scenario, "delete", DeleteScenario, "Remove a scenario with all its revisions");
    AddServer("ID", "The scenario");

    BeginCommand(app_, "load", Load, "Measure a server's throughput and latency");
    AddServer("ID", "The scenario");
    AddCount("--agents", flags_.agents, 1, kMostLoadAgents, "How many agents call (default 1)");
    Add("--rate", "HZ", "Calls per second from each agent, whatever the replies do",
        [this](Text text) { flags_.rate = ParsePositive(text, kMostCallsPerSecond); });
    Add("--seconds", "S", "How long to call (default 10)",
        [this](Text text) { flags_.seconds = ParsePositive(text, kMostSeconds); });
    AddRevision();
    AddStart();
    AddKlWeight();
    AddSettings();
    AddActionSettings();
  }

  // Starts a command. The functions below add to the latest one.
  void BeginCommand(CLI::App& parent, Text name, Command command, Text description) {
    current_ = parent.add_subcommand(name, description);
    current_->callback([this, command] { command_ = command; });
    current_->add_flag("--json", flags_.json, "Print one JSON object");
  }

  // A flag may be repeated: `read` sees each value in turn.
  CLI::Option* Add(Text name, Text value, Text help, const std::function<void(Text)>& read) {
    const auto read_all = [name, read](const CLI::results_t& texts) {
      try {
        for (Text text : texts) read(text);
      } catch (const std::invalid_argument& error) {
        throw CLI::ValidationError(name, error.what());
      }
      return true;
    };
    CLI::Option* option = current_->add_option(name, read_all, help)->type_name(value);
    return option->get_positional() ? option->type_name("") : option->take_all();
  }

  template <typename Count>
  void AddCount(Text name, Count& count, uint64_t least, uint64_t most, Text help) {
    Add(name, "N", help, [=, &count](Text text) { count = ParseCount(text, least, most); });
  }

  CLI::Option* AddFile(Text name, std::filesystem::path& file, Text help) {
    return Add(name, "FILE", help, [&file](Text text) {
      if (text.empty()) throw std::invalid_argument("expected a file name");
      file = text;
    });
  }

  template <typename Enum>
  void AddEnum(Text name, void (v1::ComputeActionRequest::*set)(Enum), Text help) {
    const std::vector<std::string> names = Choices(*google::protobuf::GetEnumDescriptor<Enum>());
    Add(name, absl::StrJoin(names, "|"), help, [this, set, names](Text text) {
      (request_.*set)(static_cast<Enum>(1 + ParseChoice(text, names)));
    });
  }

  void AddOperand(Text name, Text help) {
    Add(name, "", help, [this](Text text) { flags_.scenario = text; })->required();
  }

  // For commands that work in this process or on a server.
  void AddScenario() {
    AddOperand("SCENARIO", "A scenario file or, with --server, an id");
    AddCount("--threads", flags_.threads, 1, kMostThreads, "Threads to use (default: all)");
    Add("--plugin", "FILE", "Load a simulator plugin; repeatable",
        [this](Text text) { flags_.plugins.emplace_back(text); });
    Add("--model-folder", "DIR", "Files that simulators may open",
        [this](Text text) { flags_.model_folder = text; });
    AddConnection("Call this server; commas separate replicas");
    for (const char* name :
         {"--tls", "--ca-file", "--cert-file", "--key-file", "--server-name", "--token-file"}) {
      current_->get_option(name)->needs("--server");
    }
    AddRevision();
  }

  // For commands that always call a server.
  void AddServer(Text operand = "", Text help = "") {
    if (!operand.empty()) AddOperand(operand, help);
    current_->preparse_callback([this](size_t) { flags_.server = "127.0.0.1:50051"; });
    AddConnection("The server (default 127.0.0.1:50051); commas separate replicas");
  }

  void AddConnection(Text server_help) {
    ClientOptions& options = flags_.connection;
    for (CLI::Option* option : {
             Add("--server", "ADDRESS", server_help,
                 [this](Text text) {
                   if (text.empty()) throw std::invalid_argument("expected HOST:PORT");
                   flags_.server = text;
                 }),
             Add("--timeout", "SECONDS", "The deadline of each call",
                 [this](Text text) {
                   flags_.timeout = std::chrono::round<std::chrono::nanoseconds>(
                       std::chrono::duration<double>(ParsePositive(text, kMostSeconds)));
                 }),
             current_->add_flag("--tls", options.tls, "Use TLS; the next four flags imply it"),
             AddFile("--ca-file", options.ca_file, "Certificates to trust"),
             AddFile("--cert-file", options.cert_file, "The client's certificate, for mutual TLS"),
             AddFile("--key-file", options.key_file, "The client's key"),
             Add("--server-name", "NAME", "The name in the server's certificate",
                 [&options](Text text) { options.server_name = text; }),
             AddFile("--token-file", options.token_file, "A file that holds a bearer token"),
         }) {
      option->group("Connection");
    }
  }

  void AddRevision() {
    Add("--revision", "HASH", "The scenario's revision (default: the current one)",
        [this](Text text) { request_.set_revision(text); });
  }

  void AddStart() {
    Add("--state", "X,Y,...", "The start (default: initial_state)", [this](Text text) {
      const std::vector<double> state = ParseNumbers(text);
      request_.mutable_state()->Assign(state.begin(), state.end());
    });
    AddStep("The step of the start (default 0)");
  }

  void AddStep(Text help) {
    Add("--step", "K", help,
        [this](Text text) { request_.set_step(ParseCount(text, 0, limits::kStep)); });
  }

  void AddKlWeight() {
    Add("--kl-weight", "W", "The price of one nat of divergence",
        [this](Text text) { request_.set_kl_weight(ParseNumber(text)); });
  }

  CLI::Option* AddKlWeights() {
    return Add(
        "--kl-weight", "W,...", "One or more prices of a nat of divergence", [this](Text text) {
          for (const double weight : ParseNumbers(text)) {
            if (!(weight > 0 && std::isfinite(weight))) {
              throw std::invalid_argument("expected positive, finite numbers, got " + Quote(text));
            }
            flags_.kl_weights.push_back(weight);
          }
        });
  }

  void AddParameters() {
    Add("--set", "NAME=VALUE", "Override a parameter; repeatable", [this](Text text) {
      const auto [name, value] = ParseSetting(text);
      (*request_.mutable_parameters())[name] = value;
    });
    Add("--array", "NAME=FILE", "Replace an array from .npy, .npz or CSV; repeatable",
        [this](Text text) {
          const auto [name, file] = SplitSetting(text, "NAME=FILE");
          std::vector<std::string> warnings;
          absl::StatusOr<v1::Array> array = ReadArray(file, {.name = name}, warnings);
          if (!array.ok()) throw std::invalid_argument(std::string(array.status().message()));
          Warn(warnings);
          (*request_.mutable_arrays())[name] = *std::move(array);
        });
  }

  void AddSettings() {
    AddParameters();
    Add("--seed", "N", "Repeat a run (default: a new seed)",
        [this](Text text) { request_.set_seed(ParseCount(text, 0)); });
    Add("--samples", "N", "Paths to roll per call",
        [this](Text text) { request_.set_samples(ParseCount(text, 1, limits::kSamples)); });
    Add("--draws", "N", "Outcomes of a random world that each path is rolled through",
        [this](Text text) { request_.set_draws(ParseCount(text, 1, limits::kDraws)); });
    Add("--cvar", "SHARE", "A path costs the mean of this share of its draws, the costliest",
        [this](Text text) { request_.set_cvar(ParseNumber(text)); });
    AddEnum("--method", &v1::ComputeActionRequest::set_method, "How the policy is found");
    AddEnum("--precision", &v1::ComputeActionRequest::set_precision, "The rollouts' arithmetic");
  }

  void AddActionSettings() {
    AddEnum("--selection", &v1::ComputeActionRequest::set_selection, "Which action is returned");
    Add("--target-effective-sample-size", "N", "Stop rolling once this many paths carry the weight",
        [this](Text text) { request_.set_target_effective_sample_size(ParseNumber(text)); });
    Add("--iterations", "N", "For refine: the rounds that the samples are spent over",
        [this](Text text) { request_.set_iterations(ParseCount(text, 1, limits::kIterations)); });
    Add("--knots", "N", "For refine: the steps at which smooth noise is drawn",
        [this](Text text) { request_.set_knots(ParseCount(text, 1, limits::kHorizon)); });
  }

  void AddSignificance() {
    Add("--significance", "P", "The share of honest agents that may be flagged (default 0.05)",
        [this](Text text) { flags_.significance = ParseNumber(text); });
  }

  void AddReport() {
    AddFile("--report", flags_.report, "Write pictures as HTML, or the first one as .svg")
        ->check([](Text name) -> std::string {
          for (const char* suffix : {".png", ".jpg", ".jpeg", ".pdf"}) {
            if (absl::EndsWithIgnoreCase(name, suffix)) return "a report is .html or .svg";
          }
          return "";
        });
  }

  CLI::App app_{"Path-integral control, and how detectable it is.", "feint"};
  CLI::App* current_ = nullptr;
  Flags flags_;
  v1::ComputeActionRequest& request_ = flags_.request;
  Command command_ = nullptr;
};

}  // namespace
}  // namespace feint::cli

int main(int argc, char** argv) {
  // Debian's Abseil checks the order of every lock that gRPC takes, even in release builds.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  return feint::cli::CommandLine().Run(argc, argv);
}
