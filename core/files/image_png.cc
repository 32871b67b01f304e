// PNG, through libpng's full interface: the simplified one corrects gamma, and so moves greys
// across a map's thresholds.
#include <png.h>

#include <csetjmp>
#include <cstring>
#include <string>

#include "absl/cleanup/cleanup.h"
#include "core/errors/status_macros.h"
#include "core/files/image.h"

namespace feint {
namespace {

void OnRead(png_structp png, png_bytep out, size_t count) {
  auto& rest = *static_cast<absl::string_view*>(png_get_io_ptr(png));
  if (count > rest.size()) png_error(png, "it is cut short");
  std::memcpy(out, rest.data(), count);
  rest.remove_prefix(count);
}

void OnError(png_structp png, png_const_charp message) {
  *static_cast<std::string*>(png_get_error_ptr(png)) = message;
  png_longjmp(png, 1);
}

// Runs `calls`, and returns whether libpng reported no error. An error leaves by longjmp, which
// runs no destructors, so `calls` must own nothing.
template <typename Calls>
bool Succeeds(png_structp png, const Calls& calls) {
  if (setjmp(png_jmpbuf(png)) != 0) return false;
  calls();
  return true;
}

}  // namespace

absl::StatusOr<Image> DecodePng(absl::string_view bytes) {
  std::string error;
  const auto damaged = [&] { return absl::InvalidArgumentError("the PNG is damaged: " + error); };
  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &error, OnError,
                                           [](png_structp, png_const_charp) {});
  png_infop info = png_create_info_struct(png);
  const absl::Cleanup destroy = [&] { png_destroy_read_struct(&png, &info, nullptr); };
  if (info == nullptr) return absl::InternalError("libpng cannot start");

  const bool has_header = Succeeds(png, [&] {
    png_set_read_fn(png, &bytes, OnRead);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);  // skips all metadata
    png_read_info(png, info);
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_interlace_handling(png);
    png_read_update_info(png, info);
  });
  if (!has_header) return damaged();
  Image image = {png_get_image_width(png, info), png_get_image_height(png, info)};
  FEINT_RETURN_IF_ERROR(Image::CheckSize(image.width, image.height));

  const size_t channels = png_get_channels(png, info);  // grey or red, green, blue; then any alpha
  std::vector<png_byte> samples(image.width * image.height * channels);
  std::vector<png_bytep> rows(image.height);
  for (size_t y = 0; y < image.height; ++y) rows[y] = &samples[y * image.width * channels];
  if (!Succeeds(png, [&] { png_read_image(png, rows.data()); })) return damaged();

  image.pixels.resize(image.width * image.height);
  const png_byte* sample = samples.data();
  for (Image::Pixel& pixel : image.pixels) {
    pixel = channels < 3 ? sample[0] : Image::Grey(sample[0], sample[1], sample[2]);
    if (channels % 2 == 0 && sample[channels - 1] != 255) pixel += Image::kNotOpaque;
    sample += channels;
  }
  return image;
}

}  // namespace feint
