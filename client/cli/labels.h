#ifndef FEINT_CLIENT_CLI_LABELS_H_
#define FEINT_CLIENT_CLI_LABELS_H_

#include <map>
#include <optional>
#include <string>

namespace feint::cli {

// Finds labels that a person would take for the same: they differ only in case or Unicode form.
class LabelTwins {
 public:
  // A warning, if the label is new and has a twin.
  std::optional<std::string> Add(const std::string& label);

 private:
  std::multimap<std::string, std::string> by_fold_;
};

}  // namespace feint::cli

#endif  // FEINT_CLIENT_CLI_LABELS_H_
