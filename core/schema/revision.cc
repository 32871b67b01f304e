// A revision is the first 8 bytes of the SHA-256 of this encoding, which must never change:
//
//   number    8 bytes, little-endian: an integer, bool, enum value or the bits of a double
//   string    its length, then its bytes
//   repeated  its length, then each entry
//   map       its length, then each key and value, in order of the keys' bytes
//   message   the number and value of each field that is set, in order of number, then 0
#include <openssl/evp.h>

#include <array>
#include <bit>
#include <cstdlib>
#include <memory>

#include "absl/strings/escaping.h"
#include "core/schema/reflection.h"
#include "feint/host/scenario_message.h"

namespace feint {
namespace {

constexpr size_t kRevisionBytes = 8;
constexpr size_t kContentHashBytes = 16;

class Hasher {
 public:
  Hasher() { Require(context_ && EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) == 1); }

  void AddMessage(const Message& message) {
    for (const Field* field : SetFields(message)) {
      AddNumber(field->number());
      AddField(message, *field);
    }
    AddNumber(0);
  }

  void AddString(absl::string_view text) {
    AddNumber(text.size());
    Require(EVP_DigestUpdate(context_.get(), text.data(), text.size()) == 1);
  }

  std::string Finish(size_t bytes) {
    std::array<unsigned char, EVP_MAX_MD_SIZE> digest;
    Require(EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr) == 1);
    return {reinterpret_cast<const char*>(digest.data()), bytes};
  }

 private:
  // No input can make hashing fail, and a wrong revision would confuse two scenarios.
  static void Require(bool succeeded) {
    if (!succeeded) std::abort();
  }

  void AddField(const Message& message, const Field& field) {
    if (!field.is_repeated()) return AddValue({message, field});
    const int size = message.GetReflection()->FieldSize(message, &field);
    AddNumber(size);
    if (field.is_map()) {
      for (const auto& [key, value] : SortedEntries(message, field)) {
        AddString(key);
        AddValue(value);
      }
    } else {
      for (int i = 0; i < size; ++i) AddValue({message, field, i});
    }
  }

  void AddValue(const FieldValue& value) {
    switch (value.field.cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        return AddMessage(value.AsMessage());
      case Field::CPPTYPE_STRING:
        return AddString(value.AsString());
      case Field::CPPTYPE_DOUBLE:
        return AddNumber(std::bit_cast<uint64_t>(value.AsDouble()));
      case Field::CPPTYPE_BOOL:
        return AddNumber(value.AsBool() ? 1 : 0);
      default:
        return AddNumber(value.AsUnsigned());
    }
  }

  void AddNumber(uint64_t number) {
    std::array<uint8_t, 8> bytes;
    for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = number >> (8 * i);
    Require(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()) == 1);
  }

  std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

}  // namespace

std::string RevisionOf(const v1::Scenario& scenario) {
  Hasher hasher;
  hasher.AddMessage(v1::Scenario(scenario));  // a copy, for SortedEntries
  return absl::BytesToHexString(hasher.Finish(kRevisionBytes));
}

std::string ContentHash(const Message& message) {
  const std::string bytes = message.SerializeAsString();
  return ContentHash(std::as_bytes(std::span(bytes)));
}

std::string ContentHash(std::span<const std::byte> bytes) {
  Hasher hasher;
  hasher.AddString({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  return hasher.Finish(kContentHashBytes);
}

}  // namespace feint
