#include "server/rpc/grpc_settings.h"

#include <grpc/grpc_security.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>

#include "server/rpc/rpc.h"

namespace feint::server {
namespace {

// Each open health watch or reflection stream takes up one of gRPC's threads.
constexpr int kMaxStreamThreads = 4096;

// gRPC's limit on a message is above ours, so that one somewhat too large gets our error, which
// says what is wrong.
constexpr size_t kMaxReceivedBytes = 2 * kMaxMessageBytes;

// The memory for messages that are still arriving, which Admission cannot see.
constexpr size_t kArrivingBytes = 8 * kMaxMessageBytes;

// The calls that one connection may have open beyond the places of actions and batches.
constexpr int kSpareStreams = 512;

// The server pings a quiet connection this often, and closes it if the answer takes too long.
constexpr int kKeepalivePeriodMs = 30'000;
constexpr int kKeepaliveTimeoutMs = 20'000;

// The shortest interval at which a client may ping. Feint's C++ client pings every 10 s.
constexpr int kMinClientPingIntervalMs = 5'000;

// Gives each TLS handshake the last good certificates. Only gRPC's C API has that hook.
class ReloadingCredentials final : public grpc::ServerCredentials {
 public:
  explicit ReloadingCredentials(Certificates& certificates)
      : credentials_(grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(
                certificates.mutual() ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                      : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
                Fetch, &certificates))) {}
  ~ReloadingCredentials() override { grpc_server_credentials_release(credentials_); }

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* certificates, grpc_ssl_server_certificate_config** config) {
    const auto pem = static_cast<Certificates*>(certificates)->TakeUpdate();
    if (!pem) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair identity{pem->key.c_str(), pem->chain.c_str()};
    // gRPC insists on authorities even when it asks no client for a certificate.
    const std::string& roots =
        pem->client_authorities.empty() ? pem->chain : pem->client_authorities;
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &identity, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  int AddPortToServer(const std::string& address, grpc_server* server) override {
    return grpc_server_add_http2_port(server, address.c_str(), credentials_);
  }

  grpc_server_credentials* const credentials_;
};

void SetLimits(const Options& options, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(kMaxReceivedBytes);
  // Compression is refused, because gRPC limits a message's size only before it inflates it.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // Without a name, gRPC makes one in a way that ThreadSanitizer takes for a race.
  grpc::ResourceQuota quota("feint");
  quota.Resize(options.request_bytes() + kArrivingBytes);
  quota.SetMaxThreads(kMaxStreamThreads);
  builder.SetResourceQuota(quota);
  // This bounds the calls that gRPC holds for a connection when they come faster than they can
  // even be refused. It is far above what Admission lets in.
  const int control_places = options.threads + options.max_queue;
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, 2 * control_places + kSpareStreams);
}

void SetConnectionRules(const Options& options, grpc::ServerBuilder& builder) {
  // By default a second server would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepalivePeriodMs);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveTimeoutMs);
  // After gRPC 1.51, the same timeout has this name.
  builder.AddChannelArgument("grpc.http2.ping_timeout_ms", kKeepaliveTimeoutMs);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kMinClientPingIntervalMs);
  if (options.max_connection_age_seconds > 0) {
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                               static_cast<int>(1000 * options.max_connection_age_seconds));
  }
}

}  // namespace

void ConfigureGrpc(const Options& options, Certificates& certificates, int* bound_port,
                   grpc::ServerBuilder& builder) {
  builder.AddListeningPort(options.listen.ToString(),
                           certificates.enabled()
                               ? std::make_shared<ReloadingCredentials>(certificates)
                               : grpc::InsecureServerCredentials(),
                           bound_port);
  SetLimits(options, builder);
  SetConnectionRules(options, builder);
}

}  // namespace feint::server
