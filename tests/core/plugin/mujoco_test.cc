#include "feint/host/episodes.h"
#include "feint/load_plugin.h"
#include "tests/core/files/samples.h"

namespace feint {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::IsNan;

constexpr char kPushPuck[] = "core/plugin/mujoco/push-puck.yaml";

// A mass of 2 on a rail, pushed by a force.
constexpr char kRail[] = R"(<mujoco>
  <option timestep="0.1"/>
  <worldbody><body><joint name="j" type="slide" axis="1 0 0"/><geom size="1" mass="2"/></body>
  </worldbody>
  <actuator><motor joint="j"/></actuator>
</mujoco>)";

class Mujoco : public testing::Test {
 protected:
  Mujoco() { EXPECT_EQ(LoadPlugin(MUJOCO_PLUGIN, simulators_), absl::OkStatus()); }

  // The rail, with `extra` as the first content of its root element.
  absl::StatusOr<std::unique_ptr<Simulator>> Rail(const std::string& extra = "") {
    return Create(absl::StrReplaceAll(kRail, {{"<mujoco>", "<mujoco>" + extra}}));
  }

  absl::StatusOr<std::unique_ptr<Simulator>> Create(const std::string& model,
                                                    const std::string& more = "substeps: 2") {
    v1::Scenario scenario =
        Parse("{state: [x, v], control: [force], simulator: {config: {" + more + "}}}");
    (*scenario.mutable_simulator()->mutable_config())["model"] = model;
    return simulators_.at("mujoco")(scenario);
  }

  Simulators simulators_;
};

TEST_F(Mujoco, StepsEachRowByNewtonsLaw) {
  std::vector<double> states = {0, 0, 1, 3};
  Rail().value()->Step(0, 2, states, std::vector<double>{4, 0});
  EXPECT_THAT(states, ElementsAre(DoubleNear(0.06, 1e-12), DoubleNear(0.4, 1e-12),
                                  DoubleNear(1.6, 1e-12), DoubleNear(3, 1e-12)));
}

TEST_F(Mujoco, GivesARowInContactTheSameResultWhateverCameBefore) {
  const auto simulator =
      simulators_.at("mujoco")(ReadScenarioSource(kPushPuck).value().scenario).value();
  const auto step = [&](double gap) {
    std::vector<double> state = {0, 0.01, gap, 0, 0.5, 0, 0, 0};
    simulator->Step(0, 1, state, std::vector<double>{0.5, 0.1});
    return state;
  };
  const std::vector<double> first = step(0.125);
  EXPECT_GT(first[2], 0.13);
  step(0.1);
  EXPECT_EQ(step(0.125), first);
}

TEST_F(Mujoco, MarksARowThatDivergesAndWritesNoLog) {
  std::vector<double> states = {0, 1e300, 0, 1};
  Rail().value()->Step(0, 2, states, std::vector<double>{0, 0});
  EXPECT_THAT(states, ElementsAre(IsNan(), IsNan(), DoubleNear(0.2, 1e-12), 1));
  EXPECT_FALSE(std::filesystem::exists("MUJOCO_LOG.TXT"));
}

TEST_F(Mujoco, MarksARowWithMoreContactsThanTheModelHasRoomFor) {
  std::vector<double> state = {5, 0};
  Rail(R"(<size nconmax="1"/><worldbody><geom size="1" pos="5 1 0"/><geom size="1" pos="5 0 1"/>
          </worldbody>)")
      .value()
      ->Step(0, 1, state, std::vector<double>{0});
  EXPECT_THAT(state, Each(IsNan()));
}

TEST_F(Mujoco, IgnoresWhatCannotMoveABody) {
  for (const char* extra :
       {R"(<asset><texture name="t" type="2d" file="absent.png"/></asset>)",
        R"(<asset><texture builtin="flat" width="2000000000" height="9"/></asset>)",
        R"(<size nuserdata="2000000000" nkey="2000000000" nuser_geom="2000000000" nstack="1"/>)",
        R"(<default><geom material="m"/></default><sensor><jointpos joint="j"/></sensor>)",
        R"(<!-- <include file="absent.xml"/> --><![CDATA[<include file="absent.xml"/>]]>)"}) {
    EXPECT_EQ(Rail(extra).status(), absl::OkStatus()) << extra;
  }
}

TEST_F(Mujoco, RefusesWhatCouldOpenAFileOrRunAway) {
  const TemporaryFolder folder;
  const std::string file = folder.Write("part.xml", kRail);
  std::string crowd;
  for (int i = 0; i < 1000; ++i) crowd += "<site/>";
  const std::pair<std::string, const char*> kCases[] = {
      {"\n<include file='" + file + "'/>", "model line 2: <include> is not allowed"},
      {"<worldbody><body><include file='" + file + "'/></body></worldbody>", "<include>"},
      {"<asset><mesh file='" + file + "'/></asset>", "<mesh> is not allowed"},
      {"<asset><hfield nrow='99999' ncol='99999'/></asset>", "<hfield> is not allowed"},
      {"<worldbody><composite type='grid' count='999 999'/></worldbody>", "<composite>"},
      {"<default><general gaintype='muscle'/></default>", "<general> is a muscle"},
      {"<size njmax='1001'/>", "njmax must be a whole number from 1 to 1000"},
      {"<size njmax='0'/>", "njmax must be a whole number"},
      {"<size nconmax='1e9'/>", "nconmax must be a whole number"},
      {"<option iterations='2000000000'/>", "iterations must be a whole number"},
      {"<worldbody>" + crowd + "</worldbody>", "limit of 1000 elements"},
      {std::string(256 << 10, ' '), "larger than 256 KiB"},
  };
  for (const auto& [extra, message] : kCases) EXPECT_THAT(Rail(extra), IsRefused(message));
  EXPECT_THAT(Create(file), IsRefused("model must be XML text"));
  EXPECT_THAT(Create("<robot/>"), IsRefused("model must be MJCF"));
}

TEST_F(Mujoco, SurvivesAnErrorThatWouldEndTheProcess) {
  std::string heap = "<size njmax='1' nconmax='1'/><worldbody>";
  for (int i = 0; i < 400; ++i) heap += "<body><geom size='1'/></body>";
  EXPECT_THAT(Rail(heap + "</worldbody>"), IsRefused("Stack overflow"));
  EXPECT_TRUE(Rail().ok());
}

TEST_F(Mujoco, NamesMistakes) {
  EXPECT_THAT(Create("<mujoco/>"), IsRefused("the model has 0 states"));
  EXPECT_THAT(Rail("<actuator><motor joint='k'/></actuator>"), IsRefused("'k'"));
  EXPECT_THAT(Create(kRail, "substeps: 0"), IsRefused("substeps must be a whole number from 1"));
  EXPECT_THAT(Create(kRail, "steps: 2"),
              IsRefused("the settings are model, file, substeps and sensors"));
  EXPECT_THAT(simulators_.at("mujoco")({}), IsRefused("give one of the settings model and file"));
}

TEST_F(Mujoco, AppendsTheSensorsAsTheyReadAfterTheStep) {
  v1::Scenario scenario = Parse(
      "{state: [x, v, hx, hy, hz, push], control: [force], simulator: {config: {sensors: hand "
      "push}}}");
  (*scenario.mutable_simulator()->mutable_config())["model"] =
      absl::StrReplaceAll(kRail, {{"</body>", "<site name='s' pos='1 2 3'/></body>"},
                                  {"<motor", "<motor name='m'"},
                                  {"</mujoco>",
                                   "<sensor><actuatorfrc name='push' actuator='m'/><framepos "
                                   "name='hand' objtype='site' objname='s'/></sensor></mujoco>"}});
  std::vector<double> state(6);
  simulators_.at("mujoco")(scenario).value()->Step(0, 1, state, std::vector<double>{4});
  EXPECT_THAT(state, testing::Pointwise(DoubleNear(1e-12), {0.02, 0.2, 1.02, 2.0, 3.0, 4.0}));
  EXPECT_THAT(Create(kRail, "sensors: foot"), IsRefused("no sensor called foot"));
}

TEST_F(Mujoco, LoadsMeshesAndIncludesFromTheOperatorsFolderAndNothingElse) {
  const auto load = [&](const std::string& name) {
    return simulators_.at("mujoco")(
        Parse("{state: [x, v], control: [force], simulator: {config: {file: '" + name + "'}}}"));
  };
  const TemporaryFolder outside;
  const std::filesystem::path secret = outside.Write("secret.xml", kRail);
  const TemporaryFolder inside;
  inside.Write("rail.xml", kRail);
  inside.Write("tip.obj",
               "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");
  const std::filesystem::path folder =
      std::filesystem::path(
          inside.Write(
              "scene.xml",
              "<mujoco><include file='rail.xml'/><asset><mesh file='tip.obj'/></asset>"
              "<worldbody><geom type='mesh' mesh='tip' pos='0 9 0'/></worldbody></mujoco>"))
          .parent_path();
  std::filesystem::create_symlink(secret, folder / "link.xml");

  simulators_.clear();
  EXPECT_FALSE(LoadPlugin(MUJOCO_PLUGIN, simulators_, secret).ok());
  ASSERT_EQ(LoadPlugin(MUJOCO_PLUGIN, simulators_, folder), absl::OkStatus());
  EXPECT_EQ(load("scene.xml").status(), absl::OkStatus());
  for (const std::string& name :
       {secret.string(), std::filesystem::relative(secret, folder).string(),
        std::string("link.xml"), std::string("tip.obj"), std::string("absent.xml")}) {
    EXPECT_THAT(load(name), IsRefused("must name an .xml file inside the model folder")) << name;
  }
  EXPECT_THAT(Rail("<include file='rail.xml'/>"), IsRefused("<include> is not allowed"));
}

TEST_F(Mujoco, PushesThePuckToItsGoal) {
  const Model model = Model::Load(kPushPuck, {.simulators = simulators_}).value();
  EpisodeOptions options = {.steps = 80};
  options.request.set_seed(1);
  const Policy feint = [&](const auto& request) { return model.ComputeAction(request); };
  EXPECT_TRUE(RunEpisode(model, feint, options).value().finished);
  EXPECT_FALSE(RunEpisode(model, {}, options).value().finished);
}

}  // namespace
}  // namespace feint
