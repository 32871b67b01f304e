#include "core/plugin/mujoco/load_model.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <stdexcept>

namespace feint::mujoco {
namespace {

ModelPtr Load(const char* name, const mjVFS* files) {
  static std::mutex loading;  // MuJoCo keeps the last model that it parsed in a global
  const std::lock_guard lock(loading);
  constexpr size_t kErrorBytes = 500;
  std::array<char, kErrorBytes> error = {};
  ModelPtr model(mj_loadXML(name, files, error.data(), error.size()), mj_deleteModel);
  mj_freeLastXML();
  if (model != nullptr) return model;
  std::ranges::replace(error, '\n', ' ');
  throw std::invalid_argument(error.data());
}

}  // namespace

ModelPtr CompileText(const std::string& xml) {
  constexpr char kName[] = "model.xml";
  const auto files = std::make_unique<mjVFS>();
  mj_defaultVFS(files.get());
  const std::unique_ptr<mjVFS, decltype(&mj_deleteVFS)> contents(files.get(), mj_deleteVFS);
#if mjVERSION_HEADER >= 320
  mj_addBufferVFS(files.get(), kName, xml.data(), xml.size());
#else
  mj_makeEmptyFileVFS(files.get(), kName, xml.size());
  std::ranges::copy(xml, static_cast<char*>(files->filedata[0]));
#endif
  return Load(kName, files.get());
}

ModelPtr CompileFile(const std::filesystem::path& folder, const std::string& name) {
  if (folder.empty()) throw std::invalid_argument("the setting file needs the flag --model-folder");
  const std::filesystem::path relative(name);
  // One message for all, so that a request learns nothing of what lies outside.
  const auto refuse = [] {
    return std::invalid_argument("file must name an .xml file inside the model folder");
  };
  if (relative.is_absolute() || std::ranges::count(relative, "..") > 0 ||
      relative.extension() != ".xml")
    throw refuse();
  std::error_code error;
  const std::filesystem::path file = std::filesystem::canonical(folder / relative, error);
  if (error || std::ranges::mismatch(folder, file).in1 != folder.end() ||
      !std::filesystem::is_regular_file(file, error))
    throw refuse();
  return Load(file.c_str(), nullptr);
}

}  // namespace feint::mujoco
