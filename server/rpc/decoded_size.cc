#include "server/rpc/decoded_size.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/wire_format_lite.h>

#include "core/errors/messages.h"

namespace feint::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

// Besides contents: for each value on the wire, and for each field that a message's type declares.
constexpr size_t kValueBytes = 48;
constexpr size_t kFieldBytes = 40;

// Adds the message that ends at the stream's limit. False if it is malformed or too deep.
bool AddMessage(const Descriptor& type, CodedInputStream& stream, size_t& size) {
  size += kFieldBytes * type.field_count();
  while (const uint32_t tag = stream.ReadTag()) {
    size += kValueBytes;
    const WireFormatLite::WireType wire_type = WireFormatLite::GetTagWireType(tag);
    if (wire_type == WireFormatLite::WIRETYPE_START_GROUP) return false;  // Not in proto3.
    if (wire_type != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      if (!WireFormatLite::SkipField(&stream, tag)) return false;
      continue;
    }
    int length = 0;
    if (!stream.ReadVarintSizeAsInt(&length) || length > stream.BytesUntilLimit()) return false;
    const FieldDescriptor* field = type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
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
