#ifndef FEINT_SERVER_RPC_DECODED_SIZE_H_
#define FEINT_SERVER_RPC_DECODED_SIZE_H_

#include <google/protobuf/descriptor.h>

#include <cstddef>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint::server {

// A generous estimate of the memory that parsing `bytes` as a `type` would take, found without
// allocating. The length alone is no guide: two bytes can stand for an object of hundreds.
absl::StatusOr<size_t> DecodedSize(const google::protobuf::Descriptor& type,
                                   absl::string_view bytes);

}  // namespace feint::server

#endif  // FEINT_SERVER_RPC_DECODED_SIZE_H_
