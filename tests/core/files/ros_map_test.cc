#include <png.h>

#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr char kSettings[] = R"(image: floor.pgm
resolution: 0.05
origin: [-1, 2, 0.5]
negate: 0
occupied_thresh: 0.8
free_thresh: 0.2
saved_by: anything
)";

class RosMap : public testing::Test {
 protected:
  RosMap() {
    folder_.Write("s.yaml", "maps:\n  floor: {ros_map: maps/floor.yaml, unknown: free}\n");
    folder_.Write("maps/floor.pgm", "P2 3 2 255\n 0 51 52\n 102 204 255\n");
  }

  absl::StatusOr<ScenarioSource> Read(const std::string& from = "", const std::string& to = "") {
    folder_.Write("maps/floor.yaml", absl::StrReplaceAll(kSettings, {{from, to}}));
    return ReadScenarioSource(folder_ / "s.yaml", &tried_);
  }

  std::vector<uint8_t> Cells(const std::string& from = "", const std::string& to = "") {
    const absl::StatusOr<ScenarioSource> source = Read(from, to);
    EXPECT_TRUE(source.ok()) << source.status();
    const std::string cells = source.ok() ? source->scenario.maps().at("floor").cells() : "";
    return {cells.begin(), cells.end()};
  }

  TemporaryFolder folder_;
  std::vector<std::filesystem::path> tried_;
};

TEST_F(RosMap, IsInlined) {
  const absl::StatusOr<ScenarioSource> source = Read();
  ASSERT_TRUE(source.ok()) << source.status();
  const v1::Map& map = source->scenario.maps().at("floor");
  EXPECT_EQ(map.ros_map(), "");
  EXPECT_EQ(map.width(), 3);
  EXPECT_EQ(map.height(), 2);
  EXPECT_EQ(map.resolution(), 0.05);
  EXPECT_THAT(map.origin(), ElementsAre(-1, 2, 0.5));
  EXPECT_EQ(map.unknown(), v1::Map::UNKNOWN_FREE);
  EXPECT_THAT(source->warnings, ElementsAre());
  EXPECT_THAT(source->files, ElementsAre(folder_ / "s.yaml", folder_ / "maps/floor.yaml",
                                         folder_ / "maps/floor.pgm"));
}

TEST_F(RosMap, TurnsGreysIntoCellsFromTheBottomRow) {
  EXPECT_THAT(Cells(), ElementsAre(255, 0, 0, 100, 100, 255));
  EXPECT_THAT(Cells("negate: 0", "negate: 1"), ElementsAre(255, 100, 100, 0, 0, 255));
  EXPECT_THAT(Cells("negate: 0", "Negate: true"), ElementsAre(255, 100, 100, 0, 0, 255));
  EXPECT_THAT(Cells("negate: 0", "mode: Scale"), ElementsAre(67, 0, 0, 100, 100, 99));
  EXPECT_THAT(Cells("negate: 0", "mode: RAW"), ElementsAre(255, 255, 255, 0, 51, 52));
}

TEST_F(RosMap, TakesTranslucentPixelsAsUnknownUnlessRaw) {
  png_image image = {
      .version = PNG_IMAGE_VERSION, .width = 2, .height = 1, .format = PNG_FORMAT_GA};
  ASSERT_TRUE(png_image_write_to_file(&image, (folder_ / "maps/floor.png").c_str(), 0,
                                      "\7\xff\7\x80", 0, nullptr));
  EXPECT_THAT(Cells(".pgm", ".png"), ElementsAre(100, 255));
  EXPECT_THAT(Cells(".pgm", ".png\nmode: scale"), ElementsAre(100, 255));
  EXPECT_THAT(Cells(".pgm", ".png\nmode: raw"), ElementsAre(7, 7));
}

TEST_F(RosMap, WarnsOfAYawThatIsNoNumber) {
  for (const char* yaw : {"nan]", "-nan]", ".NaN]"}) {
    const absl::StatusOr<ScenarioSource> source = Read("0.5]", yaw);
    ASSERT_TRUE(source.ok()) << source.status();
    EXPECT_THAT(source->scenario.maps().at("floor").origin(), ElementsAre(-1, 2, 0));
    EXPECT_THAT(source->warnings, ElementsAre(HasSubstr("floor.yaml: origin: the yaw")));
  }
}

TEST_F(RosMap, NamesBothFilesAndTheCause) {
  EXPECT_THAT(Read("0.05", "0"), IsRefused("s.yaml:2: maps.floor.ros_map: "));
  EXPECT_THAT(Read("0.05", "0"), IsRefused("floor.yaml:2: resolution: expected a positive number"));
  EXPECT_THAT(Read("resolution", "scale"), IsRefused("the key 'resolution' is missing"));
  EXPECT_THAT(Read("negate: 0", "origin: [0, 0]"), IsRefused("floor.yaml:4: origin: repeated key"));
  EXPECT_THAT(Read("-1", "nan"), IsRefused("origin: expected a finite number"));
  EXPECT_THAT(Read("0.8", "80"), IsRefused("occupied_thresh: expected a number from 0 to 1"));
  EXPECT_THAT(Read("0.8", "0.1"), IsRefused("free_thresh 0.2 is above occupied_thresh 0.1"));
  EXPECT_THAT(Read("negate: 0", "mode: binary"), IsRefused("expected trinary, scale or raw"));
  EXPECT_THAT(Read(".pgm", ".yaml"), IsRefused("floor.yaml: not a PGM"));

  folder_.Write("s.yaml", "maps: {floor: {ros_map: maps/floor.pgm}}");
  EXPECT_THAT(Read(), IsRefused("name the map's YAML file"));
  folder_.Write("s.yaml", "maps: {floor: {ros_map: maps/floor.yaml, resolution: 1}}");
  EXPECT_THAT(Read(), IsRefused("give only 'unknown' beside it"));
}

TEST_F(RosMap, ListsTheFileThatIsMissing) {
  EXPECT_THAT(Read("floor.pgm", "gone.pgm"), IsRefused("gone.pgm: No such file"));
  EXPECT_EQ(tried_.back(), folder_ / "maps/gone.pgm");
}

TEST_F(RosMap, IsNeverOpenedForAScenarioGivenAsText) {
  ASSERT_TRUE(Read().ok());
  const std::string path = folder_ / "maps/floor.yaml";
  EXPECT_EQ(Parse("maps: {floor: {ros_map: " + path + "}}").maps().at("floor").ros_map(), path);
}

TEST_F(RosMap, WarnsWhenUnexploredCellsBecomeFree) {
  folder_.Write("maps/floor.pgm", "P2 3 1 255\n 205 254 205\n");
  EXPECT_THAT(Cells("free_thresh: 0.2", "free_thresh: 0.25"), ElementsAre(0, 0, 0));
  EXPECT_THAT(Read("free_thresh: 0.2", "free_thresh: 0.25")->warnings,
              ElementsAre(HasSubstr("makes 2 unexplored cells (grey 205) free")));
  EXPECT_THAT(Read("free_thresh: 0.2", "free_thresh: 0.196")->warnings, ElementsAre());
}

}  // namespace
}  // namespace feint
