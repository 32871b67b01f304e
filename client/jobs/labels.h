#ifndef FEINT_CLIENT_JOBS_LABELS_H_
#define FEINT_CLIENT_JOBS_LABELS_H_

#include <map>
#include <optional>
#include <string>

namespace feint::jobs {

// Finds labels that a person would take for the same: they differ only in case or Unicode form.
class SimilarLabels {
 public:
  // A warning, if the label is new and is similar to an earlier one.
  std::optional<std::string> Add(const std::string& label);

 private:
  // The first two labels of each folded form: NFKC, with case folded.
  std::multimap<std::string, std::string> by_fold_;
};

}  // namespace feint::jobs

#endif  // FEINT_CLIENT_JOBS_LABELS_H_
