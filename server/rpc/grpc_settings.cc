#include "server/rpc/grpc_settings.h"

#include <grpc/grpc_security.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>

#include "server/rpc/rpc.h"

namespace feint::server {
namespace {

// Each open health watch or reflection stream takes up one of gRPC's threads.
constexpr int kMaxStreamThreads = 4096;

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
  // Above our own limit, so that a message somewhat too large gets our error, which says so.
  builder.SetMaxReceiveMessageSize(2 * kMaxMessageBytes);
  // gRPC applies its limit before it inflates a message, and none after.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // This bounds messages that are still arriving, which Admission cannot see.
  grpc::ResourceQuota quota;
  quota.Resize(options.request_bytes() + 8 * kMaxMessageBytes);
  quota.SetMaxThreads(kMaxStreamThreads);
  builder.SetResourceQuota(quota);
  // And this bounds the calls that gRPC holds for a connection when they come faster than they can
  // even be refused. It is far above what Admission lets in.
  builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS,
                             2 * (options.threads + options.max_queue) + 512);
}

void SetConnectionRules(const Options& options, grpc::ServerBuilder& builder) {
  // By default a second server would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  builder.AddChannelArgument("grpc.http2.ping_timeout_ms", 20'000);  // the same, after gRPC 1.51
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  if (options.max_connection_age_seconds > 0) {
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS,
                               static_cast<int>(1000 * options.max_connection_age_seconds));
  }
}

}  // namespace

void Configure(const Options& options, Certificates& certificates, int* bound_port,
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
