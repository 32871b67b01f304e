#ifndef FEINT_SERVER_MONITORING_METRICS_PAGE_H_
#define FEINT_SERVER_MONITORING_METRICS_PAGE_H_

#include <string>
#include <vector>

#include "server/load/admission.h"
#include "server/load/worker_pool.h"
#include "server/registry/catalog.h"
#include "server/reload/watcher.h"
#include "server/rpc/rpc.h"

namespace feint::server {

// Everything that /metrics reports on.
struct MetricsPage {
  const std::vector<Rpc>& rpcs;
  const Catalog& catalog;
  const Admission& admission;
  WorkerPool& pool;
  int max_queue;
  std::vector<const Watcher*> watchers;

  // The present values, in Prometheus's text format. Thread-safe.
  std::string Render() const;
};

}  // namespace feint::server

#endif  // FEINT_SERVER_MONITORING_METRICS_PAGE_H_
