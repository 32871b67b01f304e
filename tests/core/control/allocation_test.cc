// A program of its own, because it replaces operator new.
#include <atomic>
#include <cstdlib>
#include <new>

#include "core/kernel/block.h"
#include "tests/core/models.h"

namespace {
std::atomic<size_t> allocations = 0;
}  // namespace

void* operator new(size_t size) {
  ++allocations;
  return std::malloc(size);
}
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(size);
}
void* operator new(size_t size, std::align_val_t alignment) {
  ++allocations;
  void* memory = nullptr;
  return posix_memalign(&memory, static_cast<size_t>(alignment), size) == 0 ? memory : nullptr;
}
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

namespace feint {
namespace {

TEST(Allocations, OfTheKernelsAlignedArraysAreCounted) {
  const size_t before = allocations;
  const std::vector<Lanes<float>> registers(2);
  EXPECT_EQ(allocations - before, 1);
}

TEST(Allocations, DoNotGrowWithThePaths) {
  const Model model = Bundled("unicycle-patrol");
  for (const std::string method : {"METHOD_IMPORTANCE", "METHOD_GUIDED"}) {
    const auto count = [&](const char* samples) {
      const Request request =
          RequestFor(model, "selection: SELECTION_MEAN method: " + method + samples);
      const size_t before = allocations;
      Must(model.ComputeAction(request, {.threads = 1}));
      return allocations - before;
    };
    count(" samples: 5000");
    const size_t few = count(" samples: 5000");
    EXPECT_GT(few, 0);
    EXPECT_EQ(count(" samples: 200000"), few);
  }
}

}  // namespace
}  // namespace feint
