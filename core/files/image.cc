#include "core/files/image.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "feint/host/limits.h"

namespace feint {

absl::Status Image::CheckSize(int64_t width, int64_t height) {
  constexpr int64_t kSide = limits::kMapSide;
  if (width > 0 && height > 0 && width <= kSide && height <= kSide &&
      width * height <= int64_t{limits::kMapCells}) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat("the image is ", width, " x ", height,
                                                 "; a map has sides of 1 to ", kSide,
                                                 " and at most ", limits::kMapCells, " cells"));
}

absl::StatusOr<Image> DecodeImage(absl::string_view bytes) {
  if (absl::StartsWith(bytes, "\x89PNG")) return DecodePng(bytes);
  if (absl::StartsWith(bytes, "BM")) return DecodeBmp(bytes);
  for (const char* magic : {"P2", "P3", "P5", "P6"}) {
    if (absl::StartsWith(bytes, magic)) return DecodePnm(bytes);
  }
  return absl::InvalidArgumentError("not a PGM, PPM, PNG or BMP image");
}

}  // namespace feint
