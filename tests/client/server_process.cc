#include "tests/client/server_process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <fstream>
#include <stdexcept>
#include <thread>

namespace feint {

ServerProcess::ServerProcess() {
  std::string pattern = std::filesystem::temp_directory_path() / "feint-client-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("no temporary directory");
  directory_ = pattern;
  Start();
}

ServerProcess::~ServerProcess() {
  Stop(SIGKILL);
  std::filesystem::remove_all(directory_);
}

void ServerProcess::Start() {
  const std::string log = directory_ / "log";
  const std::string data = directory_ / "data";
  const auto arguments = std::to_array<const char*>(
      {FEINT_SERVER, "--listen", address_.c_str(), "--metrics-listen", "127.0.0.1:0", "--scenarios",
       "deploy/scenarios", "--data-dir", data.c_str(), nullptr});
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0600);
  const int error = posix_spawn(&pid_, FEINT_SERVER, &actions, nullptr,
                                const_cast<char**>(arguments.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot run " FEINT_SERVER);

  const std::string key = R"("listen":")";
  std::string text;
  for (int i = 0; i < 12'000; ++i) {
    const bool ended = waitpid(pid_, nullptr, WNOHANG) != 0;
    std::getline(std::ifstream(log), text, '\0');
    if (const size_t at = text.find(key); at != text.npos && text.back() == '\n') {
      address_ = text.substr(at + key.size());
      address_.resize(address_.find('"'));
      return;
    }
    if (ended) {
      pid_ = 0;
      break;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  Stop(SIGKILL);
  throw std::runtime_error("the server did not start: " + text);
}

void ServerProcess::Signal(int signal) const { kill(pid_, signal); }

void ServerProcess::Stop(int signal) {
  if (pid_ == 0) return;
  kill(pid_, signal);
  waitpid(pid_, nullptr, 0);
  pid_ = 0;
}

}  // namespace feint
