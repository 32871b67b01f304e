#include "client/cpp/replicas.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"

namespace feint {
namespace {

constexpr int kMessageBytes = 64 << 20;
constexpr int kDefaultPort = 50051;
constexpr size_t kMaxCredentialBytes = size_t{4} << 20;
constexpr size_t kQuotedPathBytes = 200;

// Pings notice a peer that has gone silent.
constexpr int kKeepalivePeriodMs = 10'000;
constexpr int kKeepaliveTimeoutMs = 10'000;

// These are short, so that a restarted replica is found within the span of one call's retries.
constexpr int kFirstReconnectBackoffMs = 100;
constexpr int kMaxReconnectBackoffMs = 500;
constexpr int kMinDnsIntervalMs = 500;

// The least time between two replacements of one endpoint's channel.
constexpr std::chrono::seconds kMinRenewalInterval(1);

// While no channel is ready, how often all of them are looked at again.
constexpr std::chrono::milliseconds kConnectPollPeriod(2);

absl::StatusOr<std::string> ReadCredential(absl::string_view field,
                                           const std::filesystem::path& file) {
  std::string text(kMaxCredentialBytes, '\0');
  std::ifstream stream(file, std::ios::binary);
  stream.read(text.data(), text.size());
  if (!stream.eof()) {
    return FieldError(field, "cannot read ", Quote(file.string(), kQuotedPathBytes), ": ",
                      stream ? "it is larger than 4 MiB" : std::strerror(errno));
  }
  return text.substr(0, stream.gcount());
}

absl::StatusOr<std::string> ReadPem(absl::string_view field, const std::filesystem::path& file) {
  if (file.empty()) return "";
  FEINT_ASSIGN_OR_RETURN(std::string pem, ReadCredential(field, file));
  if (absl::StrContains(pem, "-----BEGIN ")) return pem;
  return FieldError(field, Quote(file.string(), kQuotedPathBytes), " is not in PEM format");
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(
    const ClientOptions& options) {
  if (options.cert_file.empty() != options.key_file.empty()) {
    return absl::InvalidArgumentError("mutual TLS needs both a certificate and its key");
  }
  if (!options.tls && options.ca_file.empty() && options.cert_file.empty() &&
      options.server_name.empty()) {
    return grpc::InsecureChannelCredentials();
  }
  grpc::SslCredentialsOptions ssl;
  FEINT_ASSIGN_OR_RETURN(ssl.pem_root_certs, ReadPem("ca_file", options.ca_file));
  FEINT_ASSIGN_OR_RETURN(ssl.pem_cert_chain, ReadPem("cert_file", options.cert_file));
  FEINT_ASSIGN_OR_RETURN(ssl.pem_private_key, ReadPem("key_file", options.key_file));
  return grpc::SslCredentials(ssl);
}

// The value of the authorization header, or nothing. Errors never repeat the token.
absl::StatusOr<std::string> Authorization(const ClientOptions& options) {
  std::string text = options.token;
  if (!options.token_file.empty()) {
    if (!text.empty()) return FieldError("token", "give a token or a token file, not both");
    FEINT_ASSIGN_OR_RETURN(text, ReadCredential("token_file", options.token_file));
  } else if (text.empty()) {
    return "";
  }
  const absl::string_view token = absl::StripAsciiWhitespace(absl::StripPrefix(text, "\uFEFF"));
  // gRPC aborts on a header with other characters.
  if (token.empty() || !std::all_of(token.begin(), token.end(), absl::ascii_isgraph)) {
    return FieldError(options.token_file.empty() ? "token" : "token_file",
                      "expected one token, in printable ASCII with no spaces");
  }
  return absl::StrCat("Bearer ", token);
}

// The gRPC target of each entry of an address.
absl::StatusOr<std::vector<std::string>> Targets(absl::string_view address) {
  for (const char* scheme : {"dns:", "ipv4:", "ipv6:", "unix:", "unix-abstract:"}) {
    if (absl::StartsWith(address, scheme)) return std::vector{std::string(address)};
  }
  std::vector<std::string> targets;
  for (absl::string_view entry : absl::StrSplit(address, ',')) {
    entry = absl::StripAsciiWhitespace(entry);
    const size_t colon = absl::EndsWith(entry, "]") ? entry.npos : entry.rfind(':');
    const absl::string_view host = entry.substr(0, colon);
    int port = kDefaultPort;
    const bool port_parses =
        colon == entry.npos || absl::SimpleAtoi(entry.substr(colon + 1), &port);
    const bool bracketed = absl::StartsWith(host, "[") && absl::EndsWith(host, "]");
    if (host.empty() || !port_parses || port < 1 || port > 65535 ||
        host.find_first_of(bracketed ? "/ " : "/ :") != host.npos) {
      return FieldError("address", "expected HOST:PORT or [IPV6]:PORT, got ", Quote(entry));
    }
    targets.push_back(absl::StrCat("dns:///", host, ":", port));
  }
  return targets;
}

bool IsLoopback(absl::string_view target) {
  target.remove_prefix(target.find(':') + 1);
  target = absl::StripPrefix(target, "///");
  return absl::StartsWith(target, "127.") || absl::StartsWith(target, "[::1]") ||
         absl::StartsWithIgnoreCase(target, "localhost:");
}

grpc::ChannelArguments Arguments(absl::string_view target, const ClientOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(kMessageBytes);
  arguments.SetMaxSendMessageSize(kMessageBytes);
  arguments.SetLoadBalancingPolicyName("round_robin");
  if (IsLoopback(target)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (!options.server_name.empty()) arguments.SetSslTargetNameOverride(options.server_name);

  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepalivePeriodMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveTimeoutMs);
  arguments.SetInt("grpc.http2.ping_timeout_ms", kKeepaliveTimeoutMs);  // the same, after gRPC 1.51
  arguments.SetInt(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstReconnectBackoffMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kMaxReconnectBackoffMs);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, kMinDnsIntervalMs);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);

  // Without this, a new channel would take over the old one's connections.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);

  // Client retries by itself, across channels, and these layers cost time in every call.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_CHANNELZ, 0);
  return arguments;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Replicas>> Replicas::Create(absl::string_view address,
                                                           const ClientOptions& options) {
  if (options.max_attempts < 1) {
    return FieldError("max_attempts", "must be at least 1, got ", options.max_attempts);
  }
  auto replicas = std::make_unique<Replicas>();
  replicas->options_ = options;
  replicas->turn_ = std::random_device()();  // so that short-lived clients spread too
  FEINT_ASSIGN_OR_RETURN(replicas->authorization_, Authorization(options));
  FEINT_ASSIGN_OR_RETURN(replicas->credentials_, Credentials(options));
  FEINT_ASSIGN_OR_RETURN(replicas->targets_, Targets(address));
  replicas->connections_ = decltype(connections_)(replicas->targets_.size());
  for (size_t i = 0; i < replicas->targets_.size(); ++i) {
    replicas->connections_[i] = replicas->Open(i, {});
  }
  return replicas;
}

std::shared_ptr<const Replicas::Connection> Replicas::Open(size_t endpoint,
                                                           Deadline renewed) const {
  const std::string& target = targets_[endpoint];
  const auto channel = grpc::CreateCustomChannel(target, credentials_, Arguments(target, options_));
  channel->GetState(/*try_to_connect=*/true);
  return std::make_shared<const Connection>(Connection{endpoint, renewed, channel,
                                                       v1::Controller::NewStub(channel),
                                                       v1::Registry::NewStub(channel)});
}

std::shared_ptr<const Replicas::Connection> Replicas::Prepare(grpc::ClientContext& context,
                                                              Deadline deadline) {
  context.set_deadline(deadline);
  if (!authorization_.empty()) context.AddMetadata("authorization", authorization_);
  return Next(deadline);
}

void Replicas::Reconnect(const Connection& silent) {
  const Deadline now = Deadline::clock::now();
  std::shared_ptr<const Connection> current = connections_[silent.endpoint];
  if (current.get() != &silent || now < silent.renewed + kMinRenewalInterval) return;
  connections_[silent.endpoint].compare_exchange_strong(current, Open(silent.endpoint, now));
}

std::shared_ptr<const Replicas::Connection> Replicas::Next(Deadline deadline) {
  if (connections_.size() == 1) return connections_[0];
  const size_t turn = turn_.fetch_add(1, std::memory_order_relaxed);
  // A call on a channel that is connecting could wait for a host that never answers, so wait here,
  // for whichever is ready first.
  while (true) {
    absl::InlinedVector<std::shared_ptr<const Connection>, 16> ready;
    std::shared_ptr<const Connection> connecting;
    for (const auto& entry : connections_) {
      const std::shared_ptr<const Connection> connection = entry;
      const grpc_connectivity_state state = connection->channel->GetState(/*try_to_connect=*/true);
      if (state == GRPC_CHANNEL_READY) ready.push_back(connection);
      if (state == GRPC_CHANNEL_IDLE || state == GRPC_CHANNEL_CONNECTING) connecting = connection;
    }
    if (!ready.empty()) return ready[turn % ready.size()];
    const Deadline now = Deadline::clock::now();
    if (connecting == nullptr || now >= deadline) return connections_[turn % connections_.size()];
    connecting->channel->WaitForConnected(std::min(deadline, now + kConnectPollPeriod));
  }
}

}  // namespace feint
