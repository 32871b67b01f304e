#include "server/rpc/decoded_size.h"

#include <google/protobuf/io/coded_stream.h>

#include "core/errors/messages.h"

namespace feint::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::io::CodedInputStream;

// The memory assumed for each value on the wire, apart from its contents, and for each field that a
// message's type declares.
constexpr size_t kValueBytes = 48;
constexpr size_t kFieldBytes = 40;

// A tag is a field's number and then three bits of wire type. proto3 has no others than these.
constexpr int kWireTypeBits = 3;
constexpr uint32_t kWireTypeMask = (1 << kWireTypeBits) - 1;
enum WireType : uint32_t { kVarint = 0, kFixed64 = 1, kLengthDelimited = 2, kFixed32 = 5 };

bool SkipNumber(uint32_t wire_type, CodedInputStream& stream) {
  if (uint64_t value = 0; wire_type == kVarint) return stream.ReadVarint64(&value);
  return (wire_type == kFixed64 && stream.Skip(8)) || (wire_type == kFixed32 && stream.Skip(4));
}

// Adds the message that ends at the stream's limit. False if it is malformed or too deep.
bool AddMessage(const Descriptor& type, CodedInputStream& stream, size_t& size) {
  size += kFieldBytes * type.field_count();
  while (const uint32_t tag = stream.ReadTag()) {
    size += kValueBytes;
    if (const uint32_t wire_type = tag & kWireTypeMask; wire_type != kLengthDelimited) {
      if (!SkipNumber(wire_type, stream)) return false;
      continue;
    }
    int length = 0;
    if (!stream.ReadVarintSizeAsInt(&length) || length > stream.BytesUntilLimit()) return false;
    const FieldDescriptor* field = type.FindFieldByNumber(tag >> kWireTypeBits);
    if (field == nullptr || field->message_type() == nullptr) {
      size += length;
      stream.Skip(length);
      continue;
    }
    const auto [limit, depth_left] = stream.IncrementRecursionDepthAndPushLimit(length);
    if (depth_left < 0 || !AddMessage(*field->message_type(), stream, size) ||
        !stream.DecrementRecursionDepthAndPopLimit(limit)) {
      return false;
    }
  }
  return stream.ConsumedEntireMessage();
}

}  // namespace

absl::StatusOr<size_t> DecodedSize(const Descriptor& type, absl::string_view bytes) {
  CodedInputStream stream(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  stream.PushLimit(bytes.size());
  size_t size = 0;
  if (AddMessage(type, stream, size)) return size;
  return FieldError("request", "not a valid ", type.full_name());
}

}  // namespace feint::server
