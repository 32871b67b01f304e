// The paths of an audit: their errors, their random numbers, and those that must be completed.
#ifndef FEINT_CORE_SUPERVISOR_AUDITED_PATHS_H_
#define FEINT_CORE_SUPERVISOR_AUDITED_PATHS_H_

#include <map>
#include <string>
#include <vector>

#include "core/supervisor/completion/completion.h"

namespace feint {

// Whether an error is one path's own, so that the other paths can still be judged.
bool IsFaultOfAPath(const absl::Status& status);

// Keeps the errors of single paths from failing the whole call.
class PathErrors {
 public:
  PathErrors(const v1::AuditRequest& request, v1::AuditResponse& response)
      : request_(request), response_(response) {}

  // Puts a path's own fault in its verdict and returns OK, unless every path has now failed. Any
  // other status is returned as it is.
  absl::Status Record(int index, const absl::Status& status, bool off_model = false);
  void Warn(Warnings& warnings) const;

 private:
  const v1::AuditRequest& request_;
  v1::AuditResponse& response_;
  int count_ = 0;
  absl::Status first_;
};

enum class AuditStage { kJudging, kCompleting, kPoolingALoneRow };

// The random numbers of one path of the request.
RandomEngine RandomFor(const Problem& problem, const v1::AuditRequest& request, int index,
                       AuditStage stage);

// The paths of a request that show too little to be judged as they were logged.
struct PartialPaths {
  // A log's noise is read from consecutive states. If the paths in `logs` have none, and other
  // paths are completed, these are taken out of `logs` to be completed too, with the noise found
  // there.
  void TakeOverIfNoiseIsUnread(std::vector<LoggedPath>& logs);

  // Completes each path that has an entry in `notes`, and puts it at its index in `logs`. If there
  // are any, it completes the `lone_rows` too.
  absl::Status Complete(const Problem& problem, const v1::AuditRequest& request,
                        std::vector<LoggedPath>& logs, PathErrors& errors, Executor& executor,
                        Warnings& warnings);

  const CompletionNotes* NotesOf(int index) const {
    return notes.contains(index) ? &notes.at(index) : nullptr;
  }

  std::map<int, CompletionNotes> notes;  // by index in the request

  // The paths of one whole row, also by index. Each has no action to judge. But in a log that skips
  // steps, these are the episodes that reached `stop_when` soonest, so the pool needs their steps.
  std::map<int, CompletedPath> lone_rows;

  std::string why_not_pooled;
};

}  // namespace feint

#endif  // FEINT_CORE_SUPERVISOR_AUDITED_PATHS_H_
