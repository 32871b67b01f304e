#include "feint/host/array_file.h"

#include <zip.h>

#include <algorithm>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "core/errors/status_macros.h"
#include "core/files/array_formats.h"
#include "core/files/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

// The first bytes of a ZIP archive, of an empty one, and of a Python pickle.
constexpr absl::string_view kZipMagic = "PK\x03\x04";
constexpr absl::string_view kEmptyZipMagic = "PK\x05\x06";
constexpr absl::string_view kPickleMagic = "\x80";

using Archive = std::unique_ptr<zip_t, void (*)(zip_t*)>;

absl::Status DamagedArchive(zip_error_t* error) {
  return absl::InvalidArgumentError(
      absl::StrCat("the archive cannot be read: ", zip_error_strerror(error)));
}

absl::StatusOr<Archive> OpenArchive(absl::string_view bytes) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), /*freep=*/0, &error);
  zip_t* archive = source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, &error);
  const absl::Status status = archive == nullptr ? DamagedArchive(&error) : absl::OkStatus();
  zip_error_fini(&error);
  if (status.ok()) return Archive(archive, zip_discard);
  zip_source_free(source);
  return status;
}

absl::StatusOr<std::string> ChooseKey(zip_t* archive, const ArrayChoice& choice) {
  std::vector<std::string> keys;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive, 0); ++i) {
    const char* stored = zip_get_name(archive, i, 0);
    absl::string_view name = stored == nullptr ? "" : stored;
    if (absl::EndsWith(name, ".pkl")) {
      return absl::InvalidArgumentError(
          "this is a pickle, such as torch.save writes, and those are never loaded; save the "
          "weights with numpy.savez");
    }
    if (absl::ConsumeSuffix(&name, ".npy")) keys.emplace_back(name);
  }
  if (keys.empty())
    return absl::InvalidArgumentError("the archive has no .npy array; save a table as CSV");
  if (choice.key.empty() && keys.size() == 1) return keys[0];
  const std::string& key = choice.key.empty() ? choice.name : choice.key;
  if (std::ranges::count(keys, key) > 0) return key;
  return absl::InvalidArgumentError(absl::StrCat(choice.key.empty() ? "give a key, since " : "",
                                                 "the archive has no array ", Quote(key),
                                                 Suggestion(key, keys)));
}

// The size that an archive states may be false, so the limit is on what comes out.
absl::StatusOr<std::string> Extract(zip_t* archive, const std::string& member) {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive, member.c_str(), 0), zip_fclose);
  if (file == nullptr) return DamagedArchive(zip_get_error(archive));
  constexpr size_t kChunkBytes = 1 << 16;
  std::string bytes;
  std::string chunk(kChunkBytes, 0);
  while (const zip_int64_t count = zip_fread(file.get(), chunk.data(), chunk.size())) {
    if (count < 0) return DamagedArchive(zip_file_get_error(file.get()));
    bytes.append(chunk, 0, count);
    if (bytes.size() > limits::kNpyBytes)
      return absl::InvalidArgumentError(absl::StrCat(
          "the array unpacks to over ", limits::kNpyBytes, " bytes, which is the limit"));
  }
  return bytes;
}

absl::StatusOr<v1::Array> ParseNpz(absl::string_view bytes, const ArrayChoice& choice) {
  FEINT_ASSIGN_OR_RETURN(const Archive archive, OpenArchive(bytes));
  FEINT_ASSIGN_OR_RETURN(const std::string key, ChooseKey(archive.get(), choice));
  FEINT_ASSIGN_OR_RETURN(const std::string member, Extract(archive.get(), key + ".npy"));
  return ParseNpy(member);
}

}  // namespace

absl::StatusOr<v1::Array> ParseArray(absl::string_view bytes, const std::string& file_name,
                                     const ArrayChoice& choice,
                                     std::vector<std::string>& warnings) {
  const bool archive =
      absl::StartsWith(bytes, kZipMagic) || absl::StartsWith(bytes, kEmptyZipMagic);
  if (!archive && !choice.key.empty())
    return FieldError(file_name, "only a .npz has keys, and this is not one");
  if (absl::StartsWith(bytes, kPickleMagic))
    return FieldError(file_name,
                      "this is a pickle, and those are never loaded; save it with numpy.save");
  if (!archive && !absl::StartsWith(bytes, kNpyMagic))
    return ParseArrayCsv(bytes, file_name, choice.columns, warnings);
  if (!choice.columns.empty()) return FieldError(file_name, "only a CSV has named columns");
  absl::StatusOr<v1::Array> array = archive ? ParseNpz(bytes, choice) : ParseNpy(bytes);
  FEINT_RETURN_IF_ERROR(WithContext(file_name, array.status()));
  return array;
}

absl::StatusOr<v1::Array> ReadArray(const std::filesystem::path& file, const ArrayChoice& choice,
                                    std::vector<std::string>& warnings) {
  FEINT_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(file, limits::kArrayFileBytes));
  return ParseArray(bytes, file.string(), choice, warnings);
}

}  // namespace feint
