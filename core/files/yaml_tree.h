// A YAML or JSON document as a plain tree of bounded size. Scalars stay text, so that the field
// they are for decides whether `on` is a name or a truth value.
#ifndef FEINT_CORE_FILES_YAML_TREE_H_
#define FEINT_CORE_FILES_YAML_TREE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace feint {

struct YamlNode {
  enum Kind : uint8_t { kNull, kScalar, kList, kMapping };

  Kind kind = kNull;
  bool plain = false;  // a scalar without quotes, or a null that is written out
  bool flow = false;   // a list or mapping in brackets
  uint8_t file = 0;    // see ScenarioSource::NameOf
  int line = 0;        // from 1
  std::string text;
  std::vector<YamlNode> keys;   // of a mapping, in the file's order; they may repeat
  std::vector<YamlNode> items;  // a list's entries, or the value of each key

  // The value of a mapping's first key of this name, or null.
  const YamlNode* Find(absl::string_view key) const;

  // "expected <what>, found <this node>", as INVALID_ARGUMENT.
  absl::Status Expected(absl::string_view what) const;

  absl::StatusOr<std::string> AsText() const;  // valid UTF-8
  absl::StatusOr<double> AsNumber() const;
  absl::StatusOr<uint64_t> AsWholeNumber(uint64_t max) const;
  absl::StatusOr<bool> AsBool() const;
};

// Parses the one document of a file called `name`, expanding aliases and merge keys. `most_values`,
// unless it is 0, replaces the limit for a file.
absl::StatusOr<YamlNode> ParseYaml(absl::string_view bytes, absl::string_view name,
                                   size_t most_values = 0);

// Whether YAML reads this text as null when it has no quotes.
bool IsYamlNull(absl::string_view text);

}  // namespace feint

#endif  // FEINT_CORE_FILES_YAML_TREE_H_
