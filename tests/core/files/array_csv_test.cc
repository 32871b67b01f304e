#include "feint/host/array_file.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

struct ArrayText {
  std::vector<double> values;
  std::vector<std::string> warnings;
};

ArrayText ReadArrayText(const std::string& text, const std::vector<std::string>& columns = {}) {
  ArrayText read;
  const absl::StatusOr<v1::Array> array =
      ParseArray(text, "a.csv", {.columns = columns}, read.warnings);
  EXPECT_TRUE(array.ok()) << array.status() << "\n" << text;
  if (array.ok()) read.values.assign(array->values().begin(), array->values().end());
  return read;
}

// With and without the names of its columns.
void ExpectPlainTable(const std::string& text) {
  using testing::ElementsAre;
  using testing::FieldsAre;
  using testing::IsEmpty;
  EXPECT_THAT(ReadArrayText(text), FieldsAre(ElementsAre(5, 6.5, 7, 8), IsEmpty())) << text;
  EXPECT_THAT(ReadArrayText(text, {"y", "x"}), FieldsAre(ElementsAre(6.5, 5, 8, 7), IsEmpty()))
      << text;
}

TEST(ArrayCsv, SkipsAnIndexThatPandasOrRWrote) {
  for (const char* text : {
           "Unnamed: 0,x,y\n0,5,6.5\n1,7,8\n",
           ",Unnamed: 0,x,y\n0,3,5,6.5\n1,9,7,8\n",
           "Unnamed: 0.1,Unnamed: 0,x,y\n0,0,5,6.5\n1,1,7,8\n",
           "x,UNNAMED: 0,y\n5,0,6.5\n7,1,8\n",
           ",x,y,empty\n0,5,6.5,\n1,7,8,\n",
           "```csv\nx,y\n1.0,5,6.5\n2.0,7,8\n```\n",
           "...1,x,y\n1,5,6.5\n2,7,8\n",
           "x,y\n0,5,6.5\n1,7,8\n",
           "x\ty\n1\t5\t6.5\n2\t7\t8\n",
           "\"x\" \"y\"\n\"1\" 5 6.5\n\"2\" 7 8\n",
           "\"x\",\"y\"\n\"9\",5,6.5\n\"4\",7,8\n",
           "\"x\";\"y\"\n\"1\";5;6,5\n\"2\";7;8\n",
           "\"x\" \"y\"\n\"left arm\" 5 6.5\n\"right\" 7 8\n",
           "x,y\nleft,5,6.5\nright,7,8\n",
       })
    ExpectPlainTable(text);
  EXPECT_THAT(ReadArrayText("\"x\"\n\"1\",5\n\"2\",7\n").values, testing::ElementsAre(5, 7));
  EXPECT_THAT(ReadArrayText("Unnamed: 0,0,1\n0,5,6\n").values, testing::ElementsAre(5, 6));
}

TEST(ArrayCsv, SkipsARowOfUnits) {
  for (const char* text : {
           "x,y\nm,m/s\n5,6.5\n7,8\n",
           "Run 7\nx;y\n[m];[1/s]\n5;6,5\n7;8\n",
           "x y\nm m\n5 6.5\n7 8\n",
           "# x y\n# m m\n5 6.5\n7 8\n",
           "x,y\n# by hand\nm,m\n# on Monday\n5,6.5\n7,8\n",
           "x,y\n,m\n5,6.5\n7,8\n",
           "x,y\nm,\n5,6.5\n7,8\n",
           ",x,y\n,m,\n0,5,6.5\n1,7,8\n",
           "Unnamed: 0,x,y\n-,m,m\n0,5,6.5\n1,7,8\n",
           ",position\nx,y\n5,6.5\n7,8\n",
       })
    ExpectPlainTable(text);
}

TEST(ArrayCsv, KeepsAFirstColumnOfValuesUnderATitle) {
  for (const char* text : {"Weights\n5,6.5\n7,8\n", "Weights\n\"5\",\"6.5\"\n\"7\",\"8\"\n"}) {
    EXPECT_THAT(ReadArrayText(text),
                testing::FieldsAre(testing::ElementsAre(5, 6.5, 7, 8), testing::IsEmpty()));
  }
}

TEST(ArrayCsv, SaysWhatItDidWithAColumnThatMayBeAnIndex) {
  const auto expect = [](const char* text, size_t count, const char* warning) {
    EXPECT_THAT(ReadArrayText(text),
                testing::FieldsAre(testing::SizeIs(count),
                                   testing::ElementsAre(testing::HasSubstr(warning))))
        << text;
  };
  expect("Track\n0,6.5\n1,8\n", 4, "an index; it is read as values");
  expect("x,y\n3,5,6.5\n9,7,8\n", 6, "an index; it is read as values");
  expect("x,y,\n1,5,6.5\n2,7,8\n", 6, "an index; it is read as values");
  expect("x,y,z\n\"1\",5,6.5,\n\"2\",7,8,\n", 4, "an index; it is skipped");
  expect("x y\n1 5 6.5\n2 7 8\n", 4, "an index; it is skipped");
}

TEST(ArrayCsv, WarnsOfAFirstRowThatMayBeADataFramesHeader) {
  for (const char* text : {"0,1,2\n4,5,6\n", "0,1\n4,5.5\n", "0\n4\n5\n", "0,1\nTrue,False\n"}) {
    EXPECT_THAT(ReadArrayText(text).warnings,
                testing::ElementsAre(testing::HasSubstr("like a data frame's header")))
        << text;
  }
  for (const char* text : {"0,1,2\n", "0.0,1.0\n4,5\n", "x,y\n0,1\n4,5\n", "0,2\n4,5\n"})
    EXPECT_THAT(ReadArrayText(text).warnings, testing::IsEmpty()) << text;
}

TEST(ArrayCsv, TakesNoRowOfMissingValuesForUnits) {
  std::vector<std::string> warnings;
  EXPECT_THAT(ParseArray("x,y\nNA,NA\n7,8\n", "a.csv", {.columns = {"x"}}, warnings),
              IsRefused("a.csv:2: column 1 has 'NA'"));
}

}  // namespace
}  // namespace feint
