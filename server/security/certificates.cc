#include "server/security/certificates.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <memory>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "core/errors/status_macros.h"
#include "feint/host/text_file.h"
#include "server/log/log.h"

namespace feint::server {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxFileBytes = 4 << 20;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// Without this, OpenSSL would ask for an encrypted key's password on the terminal.
int NoPassword(char*, int, int, void*) { return -1; }

Owned<BIO> Stream(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), text.size()), BIO_free_all};
}

absl::StatusOr<std::string> ReadText(const fs::path& file) {
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, kMaxFileBytes));
  return DecodeText(bytes, file.string());
}

absl::StatusOr<std::vector<Owned<X509>>> ParseCertificates(const std::string& text,
                                                           const fs::path& file) {
  const Owned<BIO> stream = Stream(text);
  std::vector<Owned<X509>> certificates;
  while (X509* certificate = PEM_read_bio_X509_AUX(stream.get(), nullptr, NoPassword, nullptr)) {
    certificates.emplace_back(certificate, X509_free);
  }
  if (certificates.empty() || ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
    return FieldError(file.string(), "expected whole certificates in PEM format");
  }
  return certificates;
}

absl::StatusOr<Certificates::Pem> ReadPem(const Certificates::Files& files) {
  const absl::Cleanup clear_errors = ERR_clear_error;
  Certificates::Pem pem;
  FEINT_ASSIGN_OR_RETURN(pem.chain, ReadText(files.chain));
  FEINT_ASSIGN_OR_RETURN(const auto chain, ParseCertificates(pem.chain, files.chain));
  FEINT_ASSIGN_OR_RETURN(pem.key, ReadText(files.key));
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Stream(pem.key).get(), nullptr, NoPassword, nullptr), EVP_PKEY_free);
  if (key == nullptr) {
    return FieldError(files.key.string(), "expected an unencrypted private key in PEM format");
  }
  if (X509_check_private_key(chain.front().get(), key.get()) != 1) {
    return FieldError(files.key.string(), "is not the key of ", files.chain.string());
  }
  // This applies the system's rules on key sizes and digests.
  const Owned<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (SSL_CTX_use_certificate(context.get(), chain.front().get()) != 1) {
    return FieldError(files.chain.string(),
                      absl::NullSafeStringView(ERR_reason_error_string(ERR_peek_last_error())));
  }
  if (!files.client_authorities.empty()) {
    FEINT_ASSIGN_OR_RETURN(pem.client_authorities, ReadText(files.client_authorities));
    FEINT_RETURN_IF_ERROR(
        ParseCertificates(pem.client_authorities, files.client_authorities).status());
  }
  return pem;
}

}  // namespace

Faults Certificates::Reload() {
  if (!enabled()) return {};
  const absl::StatusOr<Pem> pem = ReadPem(files_);
  if (!pem.ok()) return {std::string(pem.status().message())};
  const MutexLock lock(mutex_);
  if (*pem != good_) {
    update_ = good_ = *pem;
    Log(LogLevel::kInfo, "certificate loaded", {{"file", files_.chain.string()}});
  }
  return {};
}

std::optional<Certificates::Pem> Certificates::TakeUpdate() {
  const MutexLock lock(mutex_);
  return std::exchange(update_, std::nullopt);
}

}  // namespace feint::server
