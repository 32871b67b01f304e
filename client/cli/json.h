#ifndef FEINT_CLIENT_CLI_JSON_H_
#define FEINT_CLIENT_CLI_JSON_H_

#include "google/protobuf/message.h"

namespace feint::cli {

// Writes a message to standard output as one JSON object with every field.
//
// Protocol Buffers' own JSON has strings for 64-bit and infinite numbers, and long enum names. Here
// a number is always a number: infinity is the largest double. NaN and unset fields are null.
void PrintJson(const google::protobuf::Message& message);

// The same on one line.
void PrintJsonLine(const google::protobuf::Message& message);

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_JSON_H_
