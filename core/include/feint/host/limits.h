// Bounds on the size of scenarios and calls. docs/limits.md lists them for users.
#ifndef FEINT_HOST_LIMITS_H_
#define FEINT_HOST_LIMITS_H_

#include <cstddef>
#include <cstdint>

namespace feint::limits {

inline constexpr size_t kNameBytes = 64;
inline constexpr size_t kDescriptionBytes = 16'384;
inline constexpr size_t kStates = 128;  // these three count each entry of a vector
inline constexpr size_t kControls = 32;
inline constexpr size_t kDisturbances = 32;
inline constexpr size_t kUncertain = 32;
inline constexpr size_t kDefinitions = 1024;  // of each kind: parameters, let, functions
inline constexpr size_t kNamedParts = 64;     // of each kind: constraints, memory, named costs
inline constexpr size_t kBodyPoints = 256;    // shapes and corners of a region that is a body
inline constexpr size_t kSurroundings = 64;   // of each kind: regions, routes, maps
inline constexpr size_t kTerms = 50'000;      // distinct ones, in all the expressions together
inline constexpr size_t kArrays = 256;
inline constexpr size_t kArrayEntries = size_t{4} << 20;  // of a scenario's arrays together
inline constexpr size_t kRequestArrayEntries = 500'000;   // of a request's arrays together
inline constexpr size_t kArguments = 32;                  // of a function
inline constexpr size_t kSubsteps = 100;
inline constexpr size_t kLawComponents = 256;
inline constexpr size_t kLawNesting = 4;
inline constexpr size_t kHorizon = 10'000;
inline constexpr size_t kOutlinePoints = 10'000;  // of one region or route
inline constexpr double kCoordinate = 1e15;       // of a shape or route; squares must fit a float
inline constexpr size_t kMapSide = 16'384;
inline constexpr size_t kMapCells = size_t{48} << 20;        // of a scenario's maps together
inline constexpr size_t kRequestMapCells = size_t{1} << 20;  // of a request's maps together

inline constexpr uint32_t kStep = 2'000'000'000;
inline constexpr uint64_t kSamples = 1'000'000'000;
inline constexpr uint64_t kStoredSamples = 10'000'000;  // Evaluate and Audit keep each path's cost
inline constexpr size_t kIterations = 1000;
inline constexpr size_t kDraws = 256;
inline constexpr size_t kDrawnTerms = 250'000;  // draws × terms, since draws may run side by side
inline constexpr size_t kEpisodes = 100'000;    // of Evaluate
inline constexpr size_t kMissionSteps = 1'000'000;
inline constexpr size_t kPendingActions = 1000;
inline constexpr size_t kReturnedNumbers = 400'000;  // in all the returned paths together
inline constexpr size_t kReturnedPaths = 1000;
inline constexpr size_t kKlWeights = 256;
inline constexpr size_t kVariedValues = 64;
inline constexpr size_t kAuditedStates = 1'000'000;
inline constexpr size_t kWatchedStates = 100'000;
inline constexpr size_t kAuditedNumbers = 32'000'000;  // states × (states + controls)

// Work is counted in operations: one term, shape or edge, for one path and one step. A few
// paths side by side cannot be interrupted, so the first bound keeps calls responsive.
inline constexpr size_t kPathOperations = 10'000'000;
inline constexpr double kCallOperations = 8e12;

}  // namespace feint::limits

#endif  // FEINT_HOST_LIMITS_H_
