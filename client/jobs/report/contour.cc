#include "client/jobs/report/contour.h"

#include <array>
#include <map>
#include <utility>

namespace feint::jobs {
namespace {

// The set is sampled on a square grid with this many nodes on a side, numbered row by row.
constexpr int kSide = 200;
// Each halves the distance between a point of an outline and the true boundary.
constexpr int kBisections = 6;

// Two neighbouring nodes of the grid: the one inside the set, and the one outside.
using Edge = std::pair<int, int>;

// For each edge that an outline crosses, the next one, going round the set anticlockwise.
std::map<Edge, Edge> Successors(const std::vector<bool>& inside) {
  std::map<Edge, Edge> next;
  for (int row = 0; row + 1 < kSide; ++row) {
    for (int first = row * kSide; first + 1 < (row + 1) * kSide; ++first) {
      const std::array corners = {first, first + 1, first + kSide + 1, first + kSide};
      const auto corner = [&](int i) { return corners[i % 4]; };
      // Going round the cell, pair each side that leaves the set with the next that enters it.
      for (int leave = 0; leave < 4; ++leave) {
        if (!inside[corner(leave)] || inside[corner(leave + 1)]) continue;
        int enter = leave + 2;
        while (!inside[corner(enter)]) ++enter;
        next[{corner(leave), corner(leave + 1)}] = {corner(enter), corner(enter - 1)};
      }
    }
  }
  return next;
}

// Moves each `inner` point towards its `outer` one, up to the boundary.
void Bisect(const Membership& contains, Points& inner, Points outer) {
  for (int round = 0; round < kBisections; ++round) {
    Points middle;
    for (size_t i = 0; i < inner.size(); ++i) {
      middle.push_back({(inner[i].x + outer[i].x) / 2, (inner[i].y + outer[i].y) / 2});
    }
    const std::vector<bool> inside = contains(middle);
    for (size_t i = 0; i < inner.size(); ++i) {
      Points& same_side = inside[i] ? inner : outer;
      same_side[i] = middle[i];
    }
  }
}

}  // namespace

std::vector<Points> Outlines(const Membership& contains, AxisRange x, AxisRange y) {
  Points nodes;
  for (int row = 0; row < kSide; ++row) {
    for (int column = 0; column < kSide; ++column) {
      nodes.push_back(
          {x.low + x.span() * column / (kSide - 1), y.low + y.span() * row / (kSide - 1)});
    }
  }
  // With the border outside the set, every outline closes.
  std::vector<bool> inside = contains(nodes);
  for (int i = 0; i < kSide; ++i) {
    for (const int node : {i, i * kSide, (i + 1) * kSide - 1, (kSide - 1) * kSide + i}) {
      inside[node] = false;
    }
  }

  std::vector<Points> outlines;
  for (std::map<Edge, Edge> next = Successors(inside); !next.empty();) {
    Points& inner = outlines.emplace_back();
    Points outer;
    for (auto link = next.extract(next.begin()); link; link = next.extract(link.mapped())) {
      inner.push_back(nodes[link.key().first]);
      outer.push_back(nodes[link.key().second]);
    }
    Bisect(contains, inner, std::move(outer));
  }
  return outlines;
}

}  // namespace feint::jobs
