#include "client/jobs/simulation.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <numeric>

#include "client/jobs/auditing.h"
#include "client/jobs/output/progress.h"
#include "client/jobs/statistics.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "feint/host/episodes.h"
#include "feint/host/limits.h"
#include "feint/host/methods.h"

namespace feint::jobs {
namespace {

// Episodes are run, audited and forgotten this many at a time, which keeps memory flat.
constexpr uint64_t kEpisodesPerBatch = 2048;
// How many episodes run at once on a server, by default.
constexpr int kRemoteAgents = 4;
// While it waits for other agents, the job's own thread looks this often for a request to stop.
constexpr std::chrono::milliseconds kCheckpointPeriod(50);
// The most samples for the figure of the log-likelihood ratio, which needs a rollout at every step.
constexpr uint64_t kLlrFigureSamples = 10'000;

struct Outcome {
  absl::Status status;
  Episode episode;
  std::vector<double> log_path_weights;
  int truncated_calls = 0;
};

// Whether a failure has nothing to do with its episode, so that the others would meet it too.
bool EndsTheRun(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsUnauthenticated(status) ||
         absl::IsPermissionDenied(status) || absl::IsNotFound(status) ||
         absl::IsUnimplemented(status) || absl::IsCancelled(status);
}

// Runs one actor's episodes in batches, audits them, and accumulates their summary.
class Runner {
 public:
  Runner(const Settings& settings, const Backend& backend, const Model& plant, const Actor& actor)
      : settings_(settings),
        backend_(backend),
        plant_(plant),
        actor_(actor),
        audit_(actor.kl_weight && !settings.no_audit &&
               (settings.audit || IsStealthy(backend.request()))) {
    options_ = {.request = backend.request(),
                .steps = settings.steps,
                .delay = settings.delay,
                .send_pending_actions = !settings.no_pending_actions,
                .plant = settings.plant,
                .noisy = settings.noisy};
    if (actor.kl_weight) options_.request.set_kl_weight(*actor.kl_weight);
  }

  absl::StatusOr<Run> RunAll(const EpisodeCallback& keep) {
    for (uint64_t first = 0; first < settings_.episodes; first += kEpisodesPerBatch) {
      std::vector<v1::Path> paths;
      uint64_t index = first;
      for (Outcome& outcome :
           RunBatch(first, std::min(kEpisodesPerBatch, settings_.episodes - first))) {
        const std::string label = absl::StrCat(actor_.prefix, index++);
        FEINT_RETURN_IF_ERROR(WithContext("episode " + label, outcome.status));
        outcome.episode.path.set_episode(label);
        if (outcome.episode.measured) outcome.episode.measured->set_episode(label);
        Record(outcome);
        if (keep) keep(outcome.episode);
        if (outcome.episode.failure.ok()) paths.push_back(outcome.episode.log());
      }
      if (!audit_ || paths.empty()) continue;
      if (const absl::Status status = Audit(paths, first == 0); !status.ok()) {
        audit_ = false;
        run_.summary.add_warnings(absl::StrCat("mean_llr is left out: ", status.message()));
      }
    }
    if (run_.summary.failed_episodes() == settings_.episodes) return first_failure_;
    Summarise();
    return std::move(run_);
  }

 private:
  // Episodes start in order and all that start finish, so the first failure is always the same.
  std::vector<Outcome> RunBatch(uint64_t first, uint64_t count) const {
    const int threads = settings_.threads > 0 ? settings_.threads : AvailableThreads();
    const int default_agents = backend_.IsRemote() ? kRemoteAgents : threads;
    const int agents =
        std::min<uint64_t>(settings_.agents > 0 ? settings_.agents : default_agents, count);
    const CallOptions call = {.threads = std::max(threads / agents, 1)};

    Progress progress(actor_.reference ? "following the reference"
                                       : "simulating " + WeightLabel(options_.request.kl_weight()));
    progress.Set(1.0 * first / settings_.episodes);
    std::vector<Outcome> outcomes(count);
    std::atomic<uint64_t> next = 0;
    const auto work = [&] {
      for (uint64_t i = next++; i < count; i = next++) {
        outcomes[i] = RunOne(first + i, call, progress);
        if (!outcomes[i].status.ok()) next = count;
      }
    };
    std::vector<std::future<void>> others(agents - 1);
    for (std::future<void>& other : others) other = std::async(std::launch::async, work);
    work();
    for (std::future<void>& other : others) {
      while (other.wait_for(kCheckpointPeriod) != std::future_status::ready)
        backend_.Checkpoint().IgnoreError();
      other.get();
    }
    return outcomes;
  }

  Outcome RunOne(uint64_t index, const CallOptions& call, Progress& progress) const {
    Outcome outcome{.status = backend_.Checkpoint()};
    if (!outcome.status.ok()) return outcome;
    const double most_steps = settings_.steps > 0 ? settings_.steps : plant_.scenario().horizon();
    const Policy policy = [&](const v1::ComputeActionRequest& request) {
      absl::StatusOr<v1::ComputeActionResponse> response = backend_.ComputeAction(request, call);
      if (response.ok() && !response->stopped()) {
        outcome.log_path_weights.push_back(response->log_path_weight());
        outcome.truncated_calls += response->truncated() ? 1 : 0;
        progress.Add(1 / most_steps / settings_.episodes);
      }
      return response;
    };
    EpisodeOptions options = options_;
    options.index = index;
    absl::StatusOr<Episode> episode =
        RunEpisode(plant_, actor_.reference ? nullptr : policy, options);
    outcome.status = episode.status();
    if (episode.ok()) outcome.episode = *std::move(episode);
    if (EndsTheRun(outcome.episode.failure)) outcome.status = outcome.episode.failure;
    progress.Add((1 - outcome.log_path_weights.size() / most_steps) / settings_.episodes);
    return outcome;
  }

  void Record(const Outcome& outcome) {
    const Episode& episode = outcome.episode;
    Simulation& summary = run_.summary;
    finished_.Add(episode.finished ? 1 : 0);
    summary.set_arrivals(summary.arrivals() + (episode.arrived ? 1 : 0));
    summary.set_fallback_steps(summary.fallback_steps() + episode.fallback_steps.size());
    summary.set_off_model_steps(summary.off_model_steps() + episode.off_model_steps.size());
    for (const auto& [name, steps] : episode.broken_constraints) {
      (*summary.mutable_broken_constraints())[name] += steps;
    }
    if (!episode.failure.ok()) {
      summary.set_failed_episodes(summary.failed_episodes() + 1);
      first_failure_.Update(WithContext("episode " + episode.path.episode(), episode.failure));
      return;
    }
    cost_.Add(episode.path.cost());
    zero_cost_.Add(episode.path.cost() == 0 ? 1 : 0);
    path_weight_.Add(episode.path_weight_sum);
    steps_.Add(episode.path.actions_size());
    calls_ += outcome.log_path_weights.size();
    effective_samples_ += episode.effective_sample_size_sum;
    compute_seconds_ += episode.compute_seconds;
    truncated_calls_ += outcome.truncated_calls;
    warned_calls_ += episode.warned_calls;
    if (first_warnings_.empty()) first_warnings_ = episode.first_warnings;

    if (settings_.makes_report && run_.drawn.paths.size() < kDrawnPaths) {
      run_.drawn.paths.push_back(episode.path);
      run_.drawn.events.push_back({episode.fallback_steps, episode.violating_steps,
                                   episode.stage_terms, episode.estimates});
      if (!actor_.reference && TraitsOf(options_.request.method()).follows_the_paper) {
        run_.drawn.log_path_weights.push_back(outcome.log_path_weights);
      }
    }
  }

  absl::Status Audit(std::span<const v1::Path> paths, bool first_batch) {
    auto request = backend_.NewRequest<v1::AuditRequest>();
    request.set_kl_weight(options_.request.kl_weight());
    request.set_samples(std::min(request.samples(), limits::kStoredSamples));
    const bool draw = settings_.makes_report && first_batch;
    // With a receding horizon the sum needs every step anyway.
    request.set_return_steps(draw && plant_.scenario().receding());
    FEINT_ASSIGN_OR_RETURN(const v1::AuditResponse whole, AuditPaths(backend_, request, paths));
    for (const auto& verdict : whole.episodes()) {
      llr_.Add(verdict.llr());
      if (verdict.error().empty()) flagged_.Add(verdict.flagged() ? 1 : 0);
    }
    MergeWarnings(whole.warnings(), audit_warnings_);
    if (draw) KeepStepLlrs(std::move(request), paths.first(run_.drawn.paths.size()), whole);
    return absl::OkStatus();
  }

  // Keeps each step's log-likelihood ratio for the drawn episodes, auditing them again if `whole`
  // lacks those. If that fails, the report only lacks a figure.
  void KeepStepLlrs(v1::AuditRequest request, std::span<const v1::Path> drawn,
                    const v1::AuditResponse& whole) {
    absl::StatusOr<v1::AuditResponse> steps = whole;
    if (!request.return_steps()) {
      request.set_return_steps(true);
      request.set_samples(std::min(request.samples(), kLlrFigureSamples));
      steps = AuditPaths(backend_, request, drawn);
    }
    for (size_t i = 0; steps.ok() && i < run_.drawn.paths.size(); ++i) {
      const v1::AuditResponse::Episode& verdict = steps->episodes(i);
      auto& llrs =
          run_.drawn.step_llrs.emplace_back(verdict.step_llrs().begin(), verdict.step_llrs().end());
      // The sum telescopes, so the two audits differ by their estimates of the start's value.
      // Adding the difference to the first step makes the figure end at the llr of the table.
      if (!llrs.empty()) llrs[0] += whole.episodes(i).llr() - verdict.llr();
    }
  }

  void Summarise() {
    Simulation& summary = run_.summary;
    summary.set_scenario_id(options_.request.scenario_id());
    summary.set_revision(options_.request.revision());
    summary.set_seed(options_.request.seed());
    summary.set_method(options_.request.method());
    summary.set_policy(actor_.reference ? "reference" : "optimal");
    if (actor_.kl_weight) summary.set_kl_weight(*actor_.kl_weight);
    summary.set_episodes(settings_.episodes);
    summary.set_mean_cost(cost_.mean());
    summary.set_mean_cost_standard_error(cost_.standard_error());
    summary.set_zero_cost_fraction(zero_cost_.mean());
    summary.set_zero_cost_fraction_standard_error(zero_cost_.standard_error());
    summary.set_mean_llr(audit_ ? llr_.mean() : NAN);
    summary.set_mean_llr_standard_error(audit_ ? llr_.standard_error() : NAN);
    summary.set_flagged_fraction(audit_ ? flagged_.mean() : NAN);
    summary.set_flagged_fraction_standard_error(audit_ ? flagged_.standard_error() : NAN);
    summary.set_mean_path_weight_sum(path_weight_.mean());
    summary.set_mean_path_weight_sum_standard_error(path_weight_.standard_error());
    summary.set_finished_fraction(finished_.mean());
    summary.set_mean_steps(steps_.mean());
    summary.set_mean_effective_sample_size(effective_samples_ / std::max<uint64_t>(calls_, 1));
    summary.set_mean_compute_seconds(compute_seconds_ / std::max<uint64_t>(calls_, 1));

    if (!first_failure_.ok()) {
      summary.add_warnings(absl::StrCat(
          summary.failed_episodes(), " of ", Count(settings_.episodes, "episode"),
          " failed, and the means leave them out; the first: ", first_failure_.message()));
    }
    const std::string of_calls = " of " + Count(calls_, "call");
    for (const std::string& warning : first_warnings_) {
      summary.add_warnings(
          absl::StrCat(warned_calls_, of_calls, " had a warning; the first: ", warning));
    }
    if (truncated_calls_ > 0) {
      summary.add_warnings(absl::StrCat("the deadline cut ", truncated_calls_, of_calls,
                                        " short, so the seed will not repeat this run"));
    }
    if (audit_ && !actor_.reference && !IsStealthy(options_.request)) {
      summary.add_warnings(
          "mean_llr: only selection: sample is stealthy, and never the method refine; this agent "
          "is easier to detect than it says");
    }
    if (audit_ && summary.mean_llr() == INFINITY && settings_.delay > 0) {
      summary.add_warnings(
          "mean_llr: the reference cannot produce a delayed action, or the zeros before the first");
    }
    for (const std::string& warning : audit_warnings_) summary.add_warnings("mean_llr: " + warning);
  }

  const Settings& settings_;
  const Backend& backend_;
  const Model& plant_;
  const Actor& actor_;
  EpisodeOptions options_;
  bool audit_;

  Run run_;
  Moments cost_, zero_cost_, llr_, flagged_, path_weight_, finished_, steps_;
  uint64_t calls_ = 0, truncated_calls_ = 0, warned_calls_ = 0;
  double effective_samples_ = 0, compute_seconds_ = 0;
  absl::Status first_failure_;
  std::vector<std::string> first_warnings_;
  google::protobuf::RepeatedPtrField<std::string> audit_warnings_;
};

}  // namespace

bool IsStealthy(const v1::ComputeActionRequest& request) {
  return request.selection() == v1::SELECTION_SAMPLE && TraitsOf(request.method()).stealthy;
}

absl::StatusOr<Run> RunSimulation(const Settings& settings, const Backend& backend,
                                  const Model& plant, const Actor& actor,
                                  const EpisodeCallback& keep) {
  return Runner(settings, backend, plant, actor).RunAll(keep);
}

}  // namespace feint::jobs
