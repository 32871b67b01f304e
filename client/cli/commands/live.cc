// feint live.
#include <csignal>
#include <cstdlib>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/jobs/output/text.h"
#include "client/live/page_server.h"
#include "client/live/session.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/scenario_source.h"
#include "server/reload/file_stamp.h"

namespace feint::cli {
namespace {

constexpr char kUsualAddress[] = "127.0.0.1:8642";
constexpr char kAnyLoopbackPort[] = "127.0.0.1:0";

// A scenario file, with its bases, maps and arrays.
class FileOrigin : public live::ScenarioOrigin {
 public:
  explicit FileOrigin(const Flags& flags) : flags_(flags) {}

  absl::StatusOr<std::unique_ptr<Backend>> Open() override {
    // The stamp is older than the reading, so a save in between is seen next time.
    files_.clear();
    ReadScenarioSource(flags_.scenario, &files_).IgnoreError();
    opened_ = seen_ = server::FileStamp(files_);
    return OpenBackend(flags_);
  }

  // Only once it has stayed the same from one look to the next, since an editor may write in parts.
  bool HasChanged() override {
    const std::string stamp = server::FileStamp(files_);
    return std::exchange(seen_, stamp) == stamp && stamp != opened_;
  }

 private:
  const Flags& flags_;
  std::vector<std::filesystem::path> files_;
  std::string opened_;
  std::string seen_;
};

// The current revision of a server's scenario, unless the flags pin one.
class ServerOrigin : public live::ScenarioOrigin {
 public:
  ServerOrigin(const Flags& flags, Client client) : flags_(flags), client_(std::move(client)) {}

  absl::StatusOr<std::unique_ptr<Backend>> Open() override {
    absl::StatusOr<std::unique_ptr<Backend>> backend = OpenBackend(flags_);
    revision_ = backend.ok() ? (*backend)->request().revision() : "";
    return backend;
  }

  bool HasChanged() override {
    if (!flags_.request.revision().empty()) return false;
    const auto listing = client_.ListScenarios({}, std::chrono::seconds(1));
    return listing.ok() && std::ranges::any_of(listing->scenarios(), [&](const auto& scenario) {
             return scenario.scenario_id() == flags_.scenario && scenario.revision() != revision_;
           });
  }

 private:
  const Flags& flags_;
  const Client client_;
  std::string revision_;
};

absl::StatusOr<std::unique_ptr<live::ScenarioOrigin>> OriginOf(const Flags& flags) {
  if (flags.server.empty()) return std::make_unique<FileOrigin>(flags);
  FEINT_ASSIGN_OR_RETURN(Client client, Connect(flags));
  return std::make_unique<ServerOrigin>(flags, std::move(client));
}

absl::StatusOr<server::Address> Listen(const Flags& flags, live::PageServer& pages) {
  if (!flags.listen.empty()) return pages.Start(flags.listen);
  absl::StatusOr<server::Address> usual = pages.Start(kUsualAddress);
  return usual.ok() ? usual : pages.Start(kAnyLoopbackPort);
}

void Announce(const Flags& flags, server::Address address) {
  if (!address.IsLoopback()) {
    Warn(std::array{absl::StrCat("whoever can reach ", address.ToString(),
                                 " can see this scenario and change its settings")});
  }
  if (address.host == "0.0.0.0") address.host = "127.0.0.1";
  if (address.host == "::") address.host = "::1";
  const std::string url = absl::StrCat("http://", address.ToString(), "/");
  if (flags.json) {
    std::cout << R"({"url": ")" << url << R"(", "seed": )" << flags.request.seed() << '}'
              << std::endl;
  } else {
    std::cout << "Open " << url << " in a browser. Ctrl-C ends it. (seed " << flags.request.seed()
              << ')' << std::endl;
  }
}

}  // namespace

absl::Status Live(const Flags& flags) {
  // There is nothing to save, and a step may be long. In a container, a signal with no handler is
  // ignored.
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { std::_Exit(0); });
  FEINT_ASSIGN_OR_RETURN(const auto origin, OriginOf(flags));
  live::Board board;
  FEINT_ASSIGN_OR_RETURN(const auto session, live::Session::Create(*origin, flags, board));
  live::PageServer pages(board);
  const absl::StatusOr<server::Address> address = Listen(flags, pages);
  FEINT_RETURN_IF_ERROR(WithContext("--listen", address.status()));
  Announce(flags, *address);
  while (true) session->Turn();
}

}  // namespace feint::cli
