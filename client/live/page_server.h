#ifndef FEINT_CLIENT_LIVE_PAGE_SERVER_H_
#define FEINT_CLIENT_LIVE_PAGE_SERVER_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/live/board.h"
#include "server/network/address.h"

struct mg_connection;
struct mg_context;

namespace feint::live {

// Serves the page, GET /news?after=SERIAL and POST /command, from Start until destruction.
class PageServer {
 public:
  // The board must outlive it.
  explicit PageServer(Board& board) : board_(board) {}
  PageServer(const PageServer&) = delete;
  ~PageServer();

  // `listen` is HOST:PORT. Returns the address that was bound.
  absl::StatusOr<server::Address> Start(const std::string& listen);

 private:
  int Answer(mg_connection* connection) const;
  int TakeCommand(mg_connection* connection) const;
  bool IsOwnHost(absl::string_view host_header) const;

  Board& board_;
  std::string given_host_;  // as `listen` spelt it
  bool on_loopback_ = true;
  mg_context* context_ = nullptr;
};

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_PAGE_SERVER_H_
