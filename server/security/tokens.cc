#include "server/security/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "core/errors/status_macros.h"
#include "feint/host/text_file.h"

namespace feint::server {
namespace {

using Digests = std::vector<Tokens::Digest>;

constexpr size_t kMaxTokenFileBytes = 1 << 20;
constexpr absl::string_view kScheme = "Bearer ";

Tokens::Digest DigestOf(absl::string_view token) {
  Tokens::Digest digest;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

// Takes the same time wherever the digests differ, and whichever one matches.
bool Contains(const Digests& digests, const Tokens::Digest& wanted) {
  bool found = false;
  for (const Tokens::Digest& digest : digests) {
    found |= CRYPTO_memcmp(digest.data(), wanted.data(), wanted.size()) == 0;
  }
  return found;
}

// Errors give the line and never its text.
absl::StatusOr<Digests> ReadTokens(const std::filesystem::path& file) {
  Digests digests;
  if (file.empty()) return digests;
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, kMaxTokenFileBytes));
  FEINT_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes, file.string()));
  size_t number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const absl::string_view token = absl::StripAsciiWhitespace(line);
    if (token.empty()) continue;
    if (!std::ranges::all_of(token, absl::ascii_isgraph)) {
      return LineError(file.string(), number, "a token must be printable ASCII without spaces");
    }
    digests.push_back(DigestOf(token));
  }
  if (digests.empty()) return FieldError(file.string(), "holds no token");
  return digests;
}

}  // namespace

Faults Tokens::Reload() {
  const absl::StatusOr<Digests> agents = ReadTokens(agent_file_);
  const absl::StatusOr<Digests> admins = ReadTokens(admin_file_);
  const MutexLock lock(mutex_);
  Faults faults;
  if (!agents.ok()) faults.emplace(agents.status().message());
  if (!admins.ok()) faults.emplace(admins.status().message());
  agents_ = agents.value_or(agents_);
  admins_ = admins.value_or(admins_);
  // A token that every robot holds must not change scenarios.
  const auto is_shared = [agents = agents_](const Digest& admin) {
    return Contains(agents, admin);
  };
  if (std::erase_if(admins_, is_shared) > 0) {
    faults.insert(
        absl::StrCat(admin_file_.string(), ": a token is also in ", agent_file_.string()));
  }
  return faults;
}

absl::Status Tokens::Authorize(Role needed, absl::string_view authorization) const {
  if (needed == Role::kAgent && agent_file_.empty()) return absl::OkStatus();
  if (needed == Role::kAdmin && admin_file_.empty()) {
    if (loopback_only_ && agent_file_.empty()) return absl::OkStatus();
    return absl::PermissionDeniedError(
        absl::StrCat("this server ", loopback_only_ ? "requires tokens" : "listens beyond loopback",
                     " and has no --admin-token-file, so it refuses changes to the registry"));
  }
  if (!absl::StartsWithIgnoreCase(authorization, kScheme)) {
    return absl::UnauthenticatedError(
        absl::StrCat("this call needs ", needed == Role::kAdmin ? "an administrator" : "a",
                     " token, sent as 'authorization: Bearer TOKEN'"));
  }
  const Digest digest = DigestOf(absl::StripAsciiWhitespace(authorization.substr(kScheme.size())));
  const MutexLock lock(mutex_);
  const bool admin = Contains(admins_, digest);
  const bool agent = Contains(agents_, digest);
  if (admin || (agent && needed == Role::kAgent)) return absl::OkStatus();
  if (agent) return absl::PermissionDeniedError("this call needs an administrator token");
  return absl::UnauthenticatedError("the token is not valid");
}

}  // namespace feint::server
