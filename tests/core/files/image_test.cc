#include "core/files/image.h"

#include <png.h>

#include "tests/core/files/samples.h"

namespace feint {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;

std::vector<Image::Pixel> Pixels(const std::string& bytes) {
  const absl::StatusOr<Image> image = DecodeImage(bytes);
  EXPECT_TRUE(image.ok()) << image.status();
  return image.ok() ? image->pixels : std::vector<Image::Pixel>();
}

std::string Png(uint32_t width, uint32_t height, uint32_t format, const std::string& samples,
                const std::string& palette = "") {
  png_image image = {.version = PNG_IMAGE_VERSION,
                     .width = width,
                     .height = height,
                     .format = format,
                     .colormap_entries = static_cast<uint32_t>(palette.size() / 3)};
  std::string bytes(1000, '\0');
  size_t size = bytes.size();
  EXPECT_TRUE(
      png_image_write_to_memory(&image, bytes.data(), &size, 0, samples.data(), 0, palette.data()));
  return bytes.substr(0, size);
}

std::string Words(const std::vector<uint32_t>& words) {
  std::string bytes;
  for (const uint32_t word : words) {
    for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(word >> shift);
  }
  return bytes;
}

// `tables` is the palette or, with compression 3, the bit masks.
std::string Bmp(uint32_t width, int height, uint32_t bits, const std::vector<uint32_t>& tables,
                const std::string& rows, uint32_t compression = 0) {
  const uint32_t offset = 54 + 4 * tables.size();
  return "BM" +
         Words({0, 0, offset, compression == 3 ? 56U : 40U, width, static_cast<uint32_t>(height),
                bits << 16 | 1, compression, 0, 0, 0, 0, 0}) +
         Words(tables) + rows;
}

TEST(Image, ReadsTheSamePictureInEveryFormat) {
  const std::string rgb = "\0\0\0\xff\xff\xff\xc8\xcd\xd2\x0a\x0a\x0a"s;
  for (const std::string& bytes : {
           "P5\n# saved\n2 2\n# by hand\n255\n\0\xff\xcd\x0a"s,
           "P5 2 2 255 \0\xff\xcd\x0a"s,
           "P5\r\n2 2\r\n255\r\n\0\xff\xcd\x0a"s,
           "P5 2 2 65535\n\0\0\xff\xff\xcd\xcd\x0a\x0a"s,
           "P2 2 2 51\n0 51\n# second row\n41 2"s,
           "P3 2 2 255 0 0 0 255 255 255 200 205 210 10 10 10\n"s,
           "P6 2 2 255\n" + rgb,
           Png(2, 2, PNG_FORMAT_GRAY, "\0\xff\xcd\x0a"s),
           Png(2, 2, PNG_FORMAT_LINEAR_Y, "\0\0\xff\xff\xcd\xcd\x0a\x0a"s),
           Png(2, 2, PNG_FORMAT_RGB, rgb),
           Png(2, 2, PNG_FORMAT_RGB_COLORMAP, "\0\1\2\3"s, rgb),
           Bmp(2, 2, 24, {}, rgb.substr(6) + "\0\0"s + rgb.substr(0, 6) + "\0\0"s),
           Bmp(2, -2, 32, {}, Words({0, 0xffffff, 0xcdcdcd, 0x0a0a0a})),
           Bmp(2, 2, 8, {0, 0xffffff, 0xcdcdcd, 0x0a0a0a}, "\2\3\0\0\0\1\0\0"s),
           Bmp(2, 2, 4, {0, 0xffffff, 0xcdcdcd, 0x0a0a0a}, "\x23\0\0\0\x01\0\0\0"s),
       }) {
    EXPECT_THAT(Pixels(bytes), ElementsAre(0, 255, 205, 10)) << testing::PrintToString(bytes);
  }
  EXPECT_THAT(Pixels(Bmp(3, 1, 1, {0, 0xffffff}, "\xa0\0\0\0"s)), ElementsAre(255, 0, 255));
  EXPECT_THAT(Pixels("P5 2 1 255\n\n "), ElementsAre(10, 32));
}

TEST(Image, MarksPixelsThatAreNotOpaque) {
  for (const std::string& bytes : {
           Png(2, 1, PNG_FORMAT_GA, "\7\xff\7\xfe"),
           Png(2, 1, PNG_FORMAT_RGBA, "\7\7\7\xff\7\7\7\0"s),
           Bmp(2, 1, 32, {0xff0000, 0xff00, 0xff, 0xff000000}, Words({0xff070707, 0x80070707}), 3),
       }) {
    EXPECT_THAT(Pixels(bytes), ElementsAre(7, 7 + Image::kNotOpaque));
  }
}

TEST(Image, RefusesDamageAndExcess) {
  const std::string png = Png(2, 2, PNG_FORMAT_GRAY, "abcd");
  const std::pair<std::string, const char*> kCases[] = {
      {"", "not a PGM, PPM, PNG or BMP"},
      {"GIF89a", "not a PGM, PPM, PNG or BMP"},
      {"P5 2 2", "header is damaged"},
      {"P5 2 2 0 abcd", "header is damaged"},
      {"P5 99999999999 2 255 abcd", "header is damaged"},
      {"P5 2 2 255 abc", "cut short"},
      {"P2 2 1 255 1    ", "a pixel is missing"},
      {"P5 1 1 15 a", "brighter than white"},
      {"P5 0 2 255 ", "the image is 0 x 2"},
      {"P5 16384 3072 255 ", "cut short"},
      {"P5 16384 3073 255 ", "the image is 16384 x 3073"},
      {png.substr(0, 20), "the PNG is damaged: it is cut short"},
      {png.substr(0, png.size() - 20), "the PNG is damaged: it is cut short"},
      {Png(16385, 1, PNG_FORMAT_GRAY, std::string(16385, 'a')), "the image is 16385 x 1"},
      {"BM", "the BMP is damaged"},
      {Bmp(2, 2, 8, {}, "abcdefgh", 1), "compressed"},
      {Bmp(2, 2, 24, {}, "abcdefgh"), "cut short"},
      {Bmp(2, INT32_MIN, 24, {}, ""), "the image is 2 x 2147483648"},
  };
  for (const auto& [bytes, message] : kCases) EXPECT_THAT(DecodeImage(bytes), IsRefused(message));
}

}  // namespace
}  // namespace feint
