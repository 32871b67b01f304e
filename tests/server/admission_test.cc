#include "server/load/admission.h"

#include <gmock/gmock.h>

#include <vector>

namespace feint::server {
namespace {

constexpr size_t kBudget = 1 << 20;

TEST(AdmissionTest, EachKindOfCallHasItsOwnPlaces) {
  Admission admission(/*control_places=*/1, kBudget);
  std::vector<std::unique_ptr<Admission::Ticket>> analyses(Admission::kAnalysisPlaces);
  for (auto& ticket : analyses) ticket = admission.Admit(CallKind::kAnalysis).value();
  EXPECT_TRUE(absl::IsUnavailable(admission.Admit(CallKind::kAnalysis).status()));

  const auto control = admission.Admit(CallKind::kAction).value();
  EXPECT_TRUE(absl::IsUnavailable(admission.Admit(CallKind::kAction).status()));
  EXPECT_TRUE(admission.Admit(CallKind::kRegistry).ok());
  EXPECT_EQ(admission.rejections().queue, 2);
}

TEST(AdmissionTest, AnAnswerBeingSentKeepsItsMemoryButNotItsPlace) {
  Admission admission(1, kBudget);
  auto sending = admission.Admit(CallKind::kAction).value();
  ASSERT_TRUE(sending->Reserve(kBudget + Admission::kUncountedBytes).ok());
  sending->LeavePlace();

  const auto next = admission.Admit(CallKind::kAction).value();
  EXPECT_TRUE(next->Reserve(Admission::kUncountedBytes).ok());
  EXPECT_TRUE(absl::IsUnavailable(next->Reserve(1)));
  sending.reset();
  EXPECT_TRUE(next->Reserve(kBudget).ok());
  EXPECT_TRUE(absl::IsInvalidArgument(next->Reserve(1)));
  EXPECT_TRUE(absl::IsUnavailable(admission.Admit(CallKind::kAction).status()));
}

}  // namespace
}  // namespace feint::server
