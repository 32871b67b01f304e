#ifndef FEINT_CORE_CONTROL_GRID_SOLVER_H_
#define FEINT_CORE_CONTROL_GRID_SOLVER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "core/control/backup.h"
#include "core/control/grid_cache.h"
#include "core/control/work.h"

namespace feint {

// The solved tables for paths that end at `end`, from the cache if they are there.
absl::StatusOr<std::shared_ptr<GridTables>> SolveGrid(const BackupPrograms& programs,
                                                      const Problem& problem, int end,
                                                      GridCache& cache, Work& work);

}  // namespace feint

#endif  // FEINT_CORE_CONTROL_GRID_SOLVER_H_
