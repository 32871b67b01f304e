#ifndef FEINT_TESTS_CLIENT_SERVER_PROCESS_H_
#define FEINT_TESTS_CLIENT_SERVER_PROCESS_H_

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace feint {

// A real feint-server on a loopback port, with the ready scenarios and a data directory of its own.
class ServerProcess {
 public:
  ServerProcess();
  ServerProcess(const ServerProcess&) = delete;
  ~ServerProcess();

  // Returns once the server is serving, at the same address as before. Throws if it cannot.
  void Start();

  void Signal(int signal) const;

  // Sends the signal and waits for the end.
  void Stop(int signal);

  const std::string& address() const { return address_; }

 private:
  std::filesystem::path directory_;
  std::string address_ = "127.0.0.1:0";
  pid_t pid_ = 0;
};

}  // namespace feint

#endif  // FEINT_TESTS_CLIENT_SERVER_PROCESS_H_
