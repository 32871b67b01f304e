#ifndef FEINT_CORE_CONTROL_GRID_VALUE_ITERATION_H_
#define FEINT_CORE_CONTROL_GRID_VALUE_ITERATION_H_

#include <memory>

#include "absl/status/statusor.h"
#include "core/control/grid/bellman_backup.h"
#include "core/control/grid/grid_cache.h"
#include "core/execution/executor.h"

namespace feint {

// Whether a receding problem has other tables for another T.
bool DependsOnEnd(const BackupPrograms& programs, const Problem& problem);

// The solved tables for paths that end at `end`, from the cache if they are there.
absl::StatusOr<std::shared_ptr<GridTables>> SolveGrid(const BackupPrograms& programs,
                                                      const Problem& problem, int end,
                                                      GridTableCache& cache, Executor& executor);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_VALUE_ITERATION_H_
