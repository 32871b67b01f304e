// Files for the readers' tests.
#ifndef FEINT_TESTS_CORE_FILES_SAMPLES_H_
#define FEINT_TESTS_CORE_FILES_SAMPLES_H_

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "feint/host/scenario_source.h"

namespace feint {

// A result with this code, and an error message that has this text.
MATCHER_P2(FailsWith, code, text, "") {
  *result_listener << arg.status();
  return arg.status().code() == code &&
         std::string(arg.status().message()).find(text) != std::string::npos;
}

inline auto IsRefused(const std::string& text) {
  return FailsWith(absl::StatusCode::kInvalidArgument, text);
}

inline v1::Scenario Parse(const std::string& text) {
  const absl::StatusOr<ScenarioSource> source = ParseScenarioSource(text, "s.yaml");
  EXPECT_TRUE(source.ok()) << source.status() << "\n" << text;
  return source.ok() ? source->scenario : v1::Scenario();
}

// ASCII text in each encoding and with each line end that editors use.
inline std::vector<std::string> SavedForms(const std::string& text) {
  const std::string crlf = absl::StrReplaceAll(text, {{"\n", "\r\n"}});
  const auto widen = [&](std::string wide, size_t before, size_t after) {
    for (const char c : crlf) wide += std::string(before, '\0') + c + std::string(after, '\0');
    return wide;
  };
  return {crlf,
          absl::StrReplaceAll(text, {{"\n", "\r"}}),
          text.substr(0, text.size() - 1),
          "\xef\xbb\xbf" + text,
          widen("\xff\xfe", 0, 1),
          widen("\xfe\xff", 1, 0),
          widen("", 0, 1),
          widen("", 1, 0),
          widen({"\xff\xfe\0\0", 4}, 0, 3),
          widen("", 3, 0)};
}

class TemporaryFolder {
 public:
  TemporaryFolder() { EXPECT_NE(mkdtemp(path_.data()), nullptr); }
  TemporaryFolder(const TemporaryFolder&) = delete;
  ~TemporaryFolder() { std::filesystem::remove_all(path_); }

  std::filesystem::path operator/(const std::string& name) const { return path_ + "/" + name; }

  std::filesystem::path Write(const std::string& name, const std::string& bytes) const {
    std::filesystem::create_directories((*this / name).parent_path());
    std::ofstream(*this / name, std::ios::binary) << bytes;
    return *this / name;
  }

 private:
  std::string path_ = testing::TempDir() + "feint-XXXXXX";
};

}  // namespace feint

#endif  // FEINT_TESTS_CORE_FILES_SAMPLES_H_
