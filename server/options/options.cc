#include "server/options/options.h"

#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "core/errors/messages.h"
#include "feint/call_options.h"
#include "feint/version.h"

namespace feint::server {
namespace {

namespace fs = std::filesystem;

fs::path DefaultDataDirectory() {
  const auto variable = [](const char* name) {
    return fs::path(std::string(absl::NullSafeStringView(std::getenv(name))));
  };
  if (const fs::path state = variable("XDG_STATE_HOME"); state.is_absolute())
    return state / "feint";
  if (const fs::path home = variable("HOME"); home.is_absolute())
    return home / ".local/state/feint";
  return "/var/lib/feint";
}

// Declares flags that the environment can set too, and whose errors name both spellings.
class Flags {
 public:
  explicit Flags(CLI::App& app) : app_(app) {}

  void Heading(std::string heading) { heading_ = std::move(heading); }

  CLI::Option* Path(const std::string& name, const char* type, fs::path& value, const char* help) {
    return Add(name, type, value.string(), help, [&value](const std::string& text) {
      // An unset shell variable must not turn off a token or a certificate.
      if (text.empty()) return absl::InvalidArgumentError("must not be empty");
      value = text;
      return absl::OkStatus();
    });
  }

  void Endpoint(const std::string& name, Address& value, const char* help) {
    Add(name, "HOST:PORT", value.ToString(), help, [&value](const std::string& text) {
      const absl::StatusOr<Address> address = Address::Resolve(text);
      value = address.value_or(value);
      return address.status();
    });
  }

  template <typename T>
  void Number(const std::string& name, T& value, T least, T most, const char* help) {
    constexpr bool kWhole = std::is_integral_v<T>;
    Add(name, kWhole ? "N" : "S", absl::StrCat(value), help,
        [&value, least, most](const std::string& text) {
          double number = 0;
          if (absl::SimpleAtod(text, &number) && number >= least && number <= most &&
              static_cast<T>(number) == number) {
            value = number;
            return absl::OkStatus();
          }
          return FieldError(Quote(text), "expected a ", kWhole ? "whole " : "", "number from ",
                            least, " to ", most);
        });
  }

  template <typename T>
  void Choice(const std::string& name, const char* type, T& value,
              const std::map<std::string, T>& choices, const char* help) {
    Add(name, type, "", help, [&value, choices, help](const std::string& text) {
      const auto choice = choices.find(absl::AsciiStrToLower(text));
      if (choice == choices.end()) return FieldError(Quote(text), "expected ", help);
      value = choice->second;
      return absl::OkStatus();
    });
  }

  CLI::Option* Add(const std::string& name, const char* type, const std::string& preset,
                   const char* help, const std::function<absl::Status(const std::string&)>& set) {
    const std::string variable =
        "FEINT_" + absl::AsciiStrToUpper(absl::StrReplaceAll(name, {{"-", "_"}}));
    const auto set_each = [=](const CLI::results_t& texts) {
      for (const std::string& text : texts) {
        if (const absl::Status status = set(text); !status.ok()) {
          throw CLI::ValidationError(
              absl::StrCat("--", name, " (", variable, "): ", status.message()));
        }
      }
      return true;
    };
    return app_.add_option("--" + name, set_each, help)
        ->type_name(type)
        ->default_str(preset)
        ->envname(variable)
        ->group(heading_)
        ->take_all();
  }

 private:
  CLI::App& app_;
  std::string heading_;
};

void Declare(Flags flags, Options& options) {
  constexpr int kMaxMegabytes = 1 << 20;
  constexpr double kSecondsPerDay = 86'400;
  flags.Heading("Addresses");
  flags.Endpoint("listen", options.listen, "gRPC; port 0 takes a free one");
  flags.Endpoint("metrics-listen", options.metrics_listen, "/metrics, /healthz and /readyz");

  flags.Heading("Scenarios");
  flags.Path("scenarios", "DIR", options.scenarios, "Scenario files to serve and watch");
  flags.Path("data-dir", "DIR", options.data_dir, "Where registered scenarios are kept");
  flags.Path("model-folder", "DIR", options.model_folder, "Files that simulators may open");
  flags
      .Add("plugin", "FILE", "", "A simulator plugin; may be repeated",
           [&options](const std::string& file) {
             options.plugins.emplace_back(file);
             return absl::OkStatus();
           })
      ->delimiter(':');
  flags.Number("max-scenarios", options.max_scenarios, 0, 100'000, "Registered scenarios");
  flags.Number("max-revisions", options.max_revisions, 1, 100, "Revisions kept of each scenario");
  flags.Number("reload-seconds", options.reload_seconds, 0.01, kSecondsPerDay,
               "How often files are checked for changes");

  flags.Heading("Load");
  flags.Number("threads", options.threads, 1, 1024, "Threads that compute, for all calls together");
  flags.Number("max-queue", options.max_queue, 0, 10'000,
               "Control calls that may wait for a thread");
  flags.Number("request-memory-mb", options.request_memory_mb, 1, kMaxMegabytes,
               "Memory for large messages in progress");
  flags.Number("grid-cache-mb", options.grid_cache_mb, 1, kMaxMegabytes, "Memory for solved grids");

  flags.Heading("Replicas");
  flags.Number("drain-delay-seconds", options.drain_delay_seconds, 0.0, kSecondsPerDay,
               "How long to go on serving after SIGTERM, while not ready");
  flags.Number("drain-timeout-seconds", options.drain_timeout_seconds, 0.0, kSecondsPerDay,
               "How long accepted calls then have to finish");
  flags.Number("max-connection-age-seconds", options.max_connection_age_seconds, 0.0,
               kSecondsPerDay, "When clients are asked to reconnect; 0 is never");

  flags.Heading("Security");
  CLI::Option* chain =
      flags.Path("tls-cert", "FILE", options.tls.chain, "Serve TLS with this PEM chain");
  CLI::Option* key = flags.Path("tls-key", "FILE", options.tls.key, "The chain's PEM key");
  key->needs(chain);
  chain->needs(key);
  flags
      .Path("tls-client-ca", "FILE", options.tls.client_authorities,
            "Require client certificates that these authorities signed")
      ->needs(chain);
  flags.Path("agent-token-file", "FILE", options.agent_token_file,
             "Tokens that may call Controller and read Registry");
  flags.Path("admin-token-file", "FILE", options.admin_token_file,
             "Tokens that may also register and delete");

  flags.Heading("Log");
  flags.Choice("log-level", "LEVEL", options.log_level,
               {{"debug", LogLevel::kDebug},
                {"info", LogLevel::kInfo},
                {"warning", LogLevel::kWarning},
                {"error", LogLevel::kError}},
               "debug, info, warning or error");
  flags.Choice("log-format", "FORMAT", options.log_format,
               {{"json", LogFormat::kJson}, {"text", LogFormat::kText}}, "json or text");
}

}  // namespace

std::variant<Options, int> ParseOptions(int argc, const char* const* argv) {
  Options options{.data_dir = DefaultDataDirectory(),
                  .threads = AvailableThreads(),
                  .log_format = isatty(STDERR_FILENO) ? LogFormat::kText : LogFormat::kJson};
  CLI::App app("Serves path-integral control over gRPC.", "feint-server");
  app.set_version_flag("--version", "feint-server " + Version());
  app.add_flag("--probe", options.probe, "Exit with 0 if the server at --metrics-listen is ready");
  Declare(Flags(app), options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadInputStatus;
  }
  options.data_dir_given = app.count("--data-dir") > 0;
  return options;
}

}  // namespace feint::server
