// The paths of an audit: their errors, their random numbers, and those that must be completed.
#ifndef FEINT_CORE_SUPERVISOR_AUDITED_PATHS_H_
#define FEINT_CORE_SUPERVISOR_AUDITED_PATHS_H_

#include <map>
#include <string>
#include <vector>

#include "core/supervisor/completion/completion.h"

namespace feint {

bool IsFaultOfAPath(const absl::Status& status);

// Gives each path's own fault to its verdict, and lets through what ends the call.
class PathErrors {
 public:
  PathErrors(const v1::AuditRequest& request, v1::AuditResponse& response)
      : request_(request), response_(response) {}

  absl::Status Take(int index, const absl::Status& status, bool off_model = false);
  void Warn(Warnings& warnings) const;

 private:
  const v1::AuditRequest& request_;
  v1::AuditResponse& response_;
  int count_ = 0;
  absl::Status first_;
};

enum class UseOfChance { kJudging, kCompleting };
RandomEngine RandomFor(const Problem& problem, const v1::AuditRequest& request, int index,
                       UseOfChance use);

// The paths of a request that show too little to be judged as they were logged.
struct PartialPaths {
  // Puts each in its place among the logs.
  absl::Status Complete(const Problem& problem, const v1::AuditRequest& request,
                        std::vector<LoggedPath>& logs, PathErrors& errors, Executor& executor,
                        Warnings& warnings);

  const CompletionNotes* NotesOf(int index) const {
    return notes.contains(index) ? &notes.at(index) : nullptr;
  }

  std::map<int, CompletionNotes> notes;  // by index in the request
  std::string why_not_pooled;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_AUDITED_PATHS_H_
