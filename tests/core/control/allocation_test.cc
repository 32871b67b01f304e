// A program of its own, because it replaces operator new.
#include <atomic>
#include <cstdlib>

#include "tests/core/models.h"

namespace {
std::atomic<size_t> allocations = 0;
}  // namespace

void* operator new(size_t size) {
  ++allocations;
  return std::malloc(size);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

namespace feint {
namespace {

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
