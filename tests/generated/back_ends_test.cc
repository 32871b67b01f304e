// Whether code is generated makes no difference to an answer.
#include "core/kernel/generated/machine_code.h"
#include "tests/generated/sweep.h"

namespace feint::generated {
namespace {

std::string AnswerOf(const Case& current, const Request& request, bool generate) {
  generated_code::AllowForTests(generate);
  absl::StatusOr<Response> answer = current.Compile().ComputeAction(request, {.threads = 1});
  generated_code::AllowForTests(true);
  if (!answer.ok()) return answer.status().ToString();
  answer->clear_compute_seconds();
  return answer->ShortDebugString();
}

TEST(Generated, BothBackEndsGiveTheSameAnswer) {
  if (!generated_code::IsEnabled()) GTEST_SKIP() << "no code is generated here";
  Sweep(200, {.constraints = 0.5, .hostile_costs = 0.3}, [](Case& current) {
    current.ChooseSettings();
    Request request;
    request.set_seed(current.dice.Bits());
    request.set_return_paths(2);
    for (const double value : current.robot.initial_state)
      request.add_state(value + current.dice.Number(-1, 1));
    const std::string generated = AnswerOf(current, request, true);
    const std::string interpreted = AnswerOf(current, request, false);
    if (generated != interpreted) Case::Fail(generated + "\nbut interpreted,\n" + interpreted);
  });
}

}  // namespace
}  // namespace feint::generated
