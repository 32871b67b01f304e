// Uncompressed Windows bitmaps: 1, 4 or 8 bits with a palette, or 24 or 32 bits of colour.
#include <array>
#include <cstdlib>

#include "core/errors/status_macros.h"
#include "core/files/image.h"

namespace feint {
namespace {

constexpr size_t kFileHeaderBytes = 14;
constexpr size_t kInfoHeaderBytes = 40;
constexpr uint32_t kUncompressed = 0;
constexpr uint32_t kBitFields = 3;

// A little-endian number. Bytes past the end count as zero.
uint32_t NumberAt(absl::string_view bytes, size_t at, size_t size = 4) {
  uint32_t number = 0;
  for (size_t i = 0; i < size && at + i < bytes.size(); ++i) {
    number |= uint32_t{static_cast<uint8_t>(bytes[at + i])} << (8 * i);
  }
  return number;
}

Image::Pixel GreyOf(uint32_t rgb) {
  return Image::Grey(rgb >> 16 & 255, rgb >> 8 & 255, rgb & 255);
}

}  // namespace

absl::StatusOr<Image> DecodeBmp(absl::string_view bytes) {
  const size_t pixels_at = NumberAt(bytes, 10);
  const size_t header_bytes = NumberAt(bytes, 14);
  const int64_t width = static_cast<int32_t>(NumberAt(bytes, 18));
  const int64_t signed_height = static_cast<int32_t>(NumberAt(bytes, 22));  // negative: top first
  const size_t bits = NumberAt(bytes, 28, 2);
  const uint32_t compression = NumberAt(bytes, 30);

  // Of the layouts that bit masks can describe, only the usual one is read: 8 bits each of red,
  // green and blue, with the mask of alpha in the longer headers.
  const bool has_masks = compression == kBitFields && bits == 32 &&
                         NumberAt(bytes, 54) == 0xff0000 && NumberAt(bytes, 58) == 0xff00 &&
                         NumberAt(bytes, 62) == 0xff;
  const uint32_t alpha = has_masks && header_bytes >= 56 ? NumberAt(bytes, 66) : 0;
  const bool has_palette = bits == 1 || bits == 4 || bits == 8;
  if (header_bytes < kInfoHeaderBytes || !(has_palette || bits == 24 || bits == 32) ||
      (compression != kUncompressed && !has_masks)) {
    return absl::InvalidArgumentError(
        "the BMP is damaged, compressed or of a rare kind; save it as PNG");
  }
  FEINT_RETURN_IF_ERROR(Image::CheckSize(width, std::abs(signed_height)));
  Image image = {static_cast<size_t>(width), static_cast<size_t>(std::abs(signed_height))};
  const size_t row_bytes = (image.width * bits + 31) / 32 * 4;  // padded to whole words
  if (pixels_at + row_bytes * image.height > bytes.size()) {
    return absl::InvalidArgumentError("the image is cut short");
  }

  std::array<Image::Pixel, 256> palette;
  for (size_t i = 0; i < palette.size(); ++i) {
    palette[i] = GreyOf(NumberAt(bytes, kFileHeaderBytes + header_bytes + 4 * i));
  }
  image.pixels.reserve(image.width * image.height);
  for (size_t y = 0; y < image.height; ++y) {
    const size_t row_at = pixels_at + row_bytes * (signed_height < 0 ? y : image.height - 1 - y);
    for (size_t bit = 0; bit < image.width * bits; bit += bits) {
      const uint32_t value = NumberAt(bytes, row_at + bit / 8, (bits + 7) / 8);
      if (has_palette) {
        // The pixels within a byte start at its high bits.
        const uint32_t index = value >> (8 - bits - bit % 8) & ((1 << bits) - 1);
        image.pixels.push_back(palette[index]);
      } else {
        const bool opaque = (value & alpha) == alpha;
        image.pixels.push_back(GreyOf(value) + (opaque ? 0 : Image::kNotOpaque));
      }
    }
  }
  return image;
}

}  // namespace feint
