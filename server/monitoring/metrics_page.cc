#include "server/monitoring/metrics_page.h"

#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <fstream>

#include "feint/host/kernel.h"
#include "feint/host/scenario_message.h"
#include "feint/version.h"

namespace feint::server {
namespace {

using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;

// The customary spelling of `grpc_code`, by number.
constexpr std::array kCodeNames = {
    "OK",       "Canceled",       "Unknown",          "InvalidArgument",   "DeadlineExceeded",
    "NotFound", "AlreadyExists",  "PermissionDenied", "ResourceExhausted", "FailedPrecondition",
    "Aborted",  "OutOfRange",     "Unimplemented",    "Internal",          "Unavailable",
    "DataLoss", "Unauthenticated"};

// Gathers the series of one scrape into families. It is built anew each time, so the series of a
// removed scenario disappear with it.
class Scrape {
 public:
  template <typename Metric>
  void Add(const char* name, const char* help, const Metric& metric, const Labels& labels = {}) {
    auto family = std::ranges::find(families_, name, &prometheus::MetricFamily::name);
    if (family == families_.end()) {
      family = families_.insert(family, {name, help, MetricType{Metric::metric_type}});
    }
    family->metric.emplace_back(metric.Collect()).label = labels;
  }

  void AddGauge(const char* name, const char* help, double value, const Labels& labels = {}) {
    Add(name, help, prometheus::Gauge(value), labels);
  }

  void AddCounter(const char* name, const char* help, double value, const Labels& labels = {}) {
    prometheus::Counter counter;
    counter.Increment(value);
    Add(name, help, counter, labels);
  }

  std::string Text() const { return prometheus::TextSerializer().Serialize(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

void AddRpc(const Rpc& rpc, Scrape& scrape) {
  Labels labels = {{"grpc_type", "unary"},
                   {"grpc_service", rpc.descriptor->service()->full_name()},
                   {"grpc_method", rpc.descriptor->name()}};
  scrape.Add("grpc_server_handling_seconds", "Time from a request's arrival to its answer.",
             rpc.measurements->handling_seconds, labels);
  labels.push_back({"grpc_code", ""});
  for (size_t code = 0; code < kCodeNames.size(); ++code) {
    labels.back().value = kCodeNames[code];
    scrape.Add("grpc_server_handled_total", "Calls completed, by status code.",
               rpc.measurements->handled[code], labels);
  }
}

void AddScenario(const std::string& id, const Catalog::Entry& entry, Scrape& scrape) {
  const ScenarioMeasurements& measured = *entry.measurements;
  const auto add = [&](const char* name, const char* help, const auto& metric) {
    scrape.Add(name, help, metric, {{"scenario", id}});
  };
  add("feint_compute_seconds", "Time spent computing an action.", measured.compute_seconds);
  add("feint_queue_seconds", "Time an action waited for a thread.", measured.queue_seconds);
  add("feint_effective_sample_size", "Paths that carried an action's weight.",
      measured.effective_sample_size);
  add("feint_kl_divergence", "Divergence from the reference over the remaining path, in nats.",
      measured.kl_divergence);
  add("feint_paths_total", "Paths rolled for actions.", measured.paths);
  add("feint_invalid_paths_total", "Paths whose state, action or cost was not a number.",
      measured.invalid_paths);
  add("feint_truncations_total", "Actions that a deadline cut short.", measured.truncations);
  add("feint_fallback_actions_total", "Actions that were the fallback's.",
      measured.fallback_actions);
  add("feint_violating_actions_total", "Actions given when none passed the check.",
      measured.violating_actions);
  add("feint_stalled_actions_total", "Actions of robots that had stopped making progress.",
      measured.stalled_actions);
  add("feint_watched_steps_total", "Steps that Watch has judged.", measured.watched_steps);
  add("feint_watch_flags_total", "Robots that Watch has flagged.", measured.watch_flags);
  // Every series exists from the start, at zero. Otherwise Prometheus's rate() would miss its first
  // event.
  std::map<std::string, double> broken = measured.BrokenConstraints();
  std::map<std::string, double> off_model = measured.OffModel();
  if (const absl::StatusOr<Model>& model = entry.history.front().model; model.ok()) {
    for (const auto& [name, formula] : model->scenario().constraints()) broken.try_emplace(name);
    if (model->scenario().has_estimator() || !model->scenario().constraints().empty()) {
      for (const std::string& name : StateNames(model->scenario())) off_model.try_emplace(name);
    }
  }
  for (const auto& [name, count] : off_model) {
    scrape.AddCounter("feint_off_model_total",
                      "Actions of robots that were off their model, by state.", count,
                      {{"scenario", id}, {"state", name}});
  }
  for (const auto& [name, count] : broken) {
    scrape.AddCounter("feint_broken_constraints_total", "Violating actions, by what they break.",
                      count, {{"scenario", id}, {"constraint", name}});
  }
}

void AddProcess(Scrape& scrape) {
  scrape.AddGauge("feint_build_info", "The release and the instruction set in use.", 1,
                  {{"version", Version()}, {"simd", SimdTarget()}});
  scrape.AddGauge("feint_kernel_info",
                  "Whether scenarios run as generated code or are interpreted.", 1,
                  {{"kernel", KernelBackEnd()}});
  scrape.AddCounter("process_cpu_seconds_total", "Processor time used.",
                    static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
  double pages = 0;
  double resident_pages = 0;
  if (std::ifstream("/proc/self/statm") >> pages >> resident_pages) {
    scrape.AddGauge("process_resident_memory_bytes", "Resident memory.",
                    resident_pages * getpagesize());
  }
}

}  // namespace

std::string MetricsPage::Render() const {
  Scrape scrape;
  for (const Rpc& rpc : rpcs) AddRpc(rpc, scrape);

  int served = 0;
  const std::shared_ptr<const Catalog::Entries> entries = catalog.entries();
  for (const auto& [id, entry] : *entries) {
    AddScenario(id, entry, scrape);
    served += entry.history.front().model.ok();
  }
  scrape.AddGauge("feint_scenarios", "Scenarios being served.", served);

  const WorkerPool::Usage usage = pool.usage();
  scrape.AddGauge("feint_workers", "Threads that may compute.", pool.budget());
  scrape.AddGauge("feint_busy_workers", "Threads computing now.", usage.busy);
  scrape.AddCounter("feint_busy_seconds_total", "Thread-seconds of computing.", usage.busy_seconds);
  scrape.AddGauge("feint_queue_depth", "Calls waiting for a thread.", usage.waiting);
  scrape.AddGauge("feint_queue_capacity", "Control calls that may wait for a thread.", max_queue);

  const auto [queue, memory] = admission.rejections();
  for (const auto& [reason, count] : {std::pair("queue", queue), std::pair("memory", memory)}) {
    scrape.AddCounter("feint_rejections_total", "Calls refused as overload.", count,
                      {{"reason", reason}});
  }
  for (const Watcher* watcher : watchers) {
    const Labels labels = {{"source", watcher->source()}};
    scrape.AddGauge("feint_reload_errors", "Faults in watched files that stand now.",
                    watcher->standing_faults(), labels);
    scrape.AddCounter("feint_reload_failures_total", "Faults found in watched files.",
                      watcher->total_faults(), labels);
  }
  AddProcess(scrape);
  return scrape.Text();
}

}  // namespace feint::server
