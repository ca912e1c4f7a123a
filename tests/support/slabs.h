#pragma once

#include "support/heat.h"

namespace orcon::tests {

struct CellShape {
  int dimension = 2;
  bool simplicial = true;

  [[nodiscard]] std::string name() const {
    return fmt::format("{}-D {}", dimension, simplicial ? "simplices" : "boxes");
  }
};

inline const std::vector<CellShape> all_shapes{
    {1, true}, {2, true}, {2, false}, {3, true}, {3, false}};

/// The unit cube, cut at x = 0.5 into "first" and "second", with the faces "west", "middle" and
/// "east" across x.
inline std::string slab_mesh(const CellShape& shape) {
  std::string nodes;
  const int per_plane = 1 << (shape.dimension - 1);
  for (int k = 0; k < 3 * per_plane; ++k)
    nodes += fmt::format("{} {} {} {}\n", k + 1, (k % 3) / 2.0, (k / 3) & 1, k / 6);
  // Gmsh's type, and the nodes in the first slab or in its west face.
  using SlabElements = std::vector<std::pair<int, std::vector<int>>>;
  const std::vector<std::pair<SlabElements, SlabElements>> patterns{
      {{{1, {1, 2}}}, {{15, {1}}}},
      {{{2, {1, 2, 5}}, {2, {1, 4, 5}}}, {{1, {1, 4}}}},
      {{{3, {1, 2, 5, 4}}}, {{1, {1, 4}}}},
      {{{4, {1, 2, 5, 11}},
        {4, {1, 2, 8, 11}},
        {4, {1, 4, 5, 11}},
        {4, {1, 4, 10, 11}},
        {4, {1, 7, 8, 11}},
        {4, {1, 7, 10, 11}}},
       {{2, {1, 4, 10}}, {2, {1, 7, 10}}}},
      {{{5, {1, 2, 5, 4, 7, 8, 11, 10}}}, {{3, {1, 4, 10, 7}}}}};
  const auto& [cells, faces] =
      patterns[2 * shape.dimension - (shape.simplicial && shape.dimension > 1 ? 3 : 2)];
  std::string elements;
  int count = 0;
  for (int group = 1; group <= 5; ++group) {
    for (const auto& [type, corners] : group <= 2 ? cells : faces) {
      elements += fmt::format("{} {} 1 {}", ++count, type, group);
      for (const int corner : corners)
        elements += fmt::format(" {}", corner + group - (group <= 2 ? 1 : 3));
      elements += "\n";
    }
  }
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n5\n{0} 1 \"first\"\n{0} 2 \"second\"\n"
      "{1} 3 \"west\"\n{1} 4 \"middle\"\n{1} 5 \"east\"\n$EndPhysicalNames\n"
      "$Nodes\n{2}\n{3}$EndNodes\n$Elements\n{4}\n{5}$EndElements\n",
      shape.dimension, shape.dimension - 1, 3 * per_plane, nodes, count, elements);
}

/// A heat problem on those slabs, by default over a time of 1 in 4 steps.
class SlabCase : Scratch, public HeatCase {
 public:
  SlabCase(const CellShape& shape, int refinements, const Overrides& overrides)
      : HeatCase(
            file("slabs.prm", fmt::format("set Problem = heat control\nsubsection Mesh\nset File = "
                                          "{}\nset Refinements = {}\nend\n"
                                          "subsection Time\nset End time = 1\nset Steps = 4\nend\n",
                                          file("slabs.msh", slab_mesh(shape)), refinements)),
            overrides) {}

  /// Under the desired controls.
  [[nodiscard]] Simulation simulate() {
    return heat.simulate(desired_controls(scenario), std::nullopt);
  }
};

}  // namespace orcon::tests
