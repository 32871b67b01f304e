#ifndef FEINT_CLIENT_LIVE_SESSION_H_
#define FEINT_CLIENT_LIVE_SESSION_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/jobs/backend.h"
#include "client/live/board.h"

namespace feint::live {

// Where the scenario comes from: a file, or a server.
class ScenarioOrigin {
 public:
  virtual ~ScenarioOrigin() = default;

  // The scenario as it is now.
  virtual absl::StatusOr<std::unique_ptr<jobs::Backend>> Open() = 0;

  // Whether that may differ from what Open last gave. It is asked a few times a second.
  virtual bool HasChanged() = 0;
};

// Runs missions one after another, does what the page asks, and reloads the scenario.
class Session {
 public:
  // Fails if the scenario cannot take its first step. The arguments must outlive it.
  static absl::StatusOr<std::unique_ptr<Session>> Create(ScenarioOrigin& origin,
                                                         const jobs::Settings& settings,
                                                         Board& board);
  virtual ~Session() = default;

  // Waits a short while for the next step or command, sees to it, and posts the outcome.
  virtual void Turn() = 0;
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_SESSION_H_
