#include "model/mesh/refinement.h"

#include <utility>

namespace orcon::model {
namespace {

class Refiner {
 public:
  explicit Refiner(Mesh& fine) : fine_(fine), newest_(fine.vertices.size(), -1) {}

  [[nodiscard]] Elements split(const Elements& coarse, int dimension) {
    Elements fine{coarse.corners, {}, {}};
    fine.vertices.reserve(coarse.vertices.size() << dimension);
    fine.zones.reserve(coarse.zones.size() << dimension);
    for (int k = 0; k < coarse.count(); ++k) {
      if (coarse.corners == 1 << dimension) {
        split_box(coarse[k], dimension, coarse.zones[k], fine);
      } else if (dimension == 2) {
        split_triangle(coarse[k], coarse.zones[k], fine);
      } else {
        split_tetrahedron(coarse[k], coarse.zones[k], fine);
      }
    }
    return fine;
  }

 private:
  /// A new vertex, in the list of the least vertex around it.
  struct Centre {
    int opposite;
    int older;
  };

  /// The centre of an edge, face or cell, which its least vertex and the opposite one identify.
  int centre_of(const int* corners, int count) {
    if (count == 1) return corners[0];
    const auto least = static_cast<int>(std::min_element(corners, corners + count) - corners);
    const int opposite = corners[count - 1 - least];
    int& newest = newest_[corners[least]];
    for (int k = newest; k >= 0; k = centres_[k].older) {
      if (centres_[k].opposite == opposite) return length(newest_) + k;
    }
    centres_.push_back({opposite, std::exchange(newest, length(centres_))});
    Point centre{};
    for (int k = 0; k < count; ++k) {
      for (int axis = 0; axis < 3; ++axis)
        centre.at(axis) += fine_.vertices[corners[k]].at(axis) / count;
    }
    fine_.vertices.push_back(centre);
    return length(fine_.vertices) - 1;
  }

  int midpoint(int a, int b) { return centre_of(std::array{a, b}.data(), 2); }

  /// Corner c of child k is the centre of the smallest face that holds the parent's corners c and
  /// k.
  void split_box(const int* parent, int dimension, int zone, Elements& fine) {
    const int corners = 1 << dimension;
    for (int child = 0; child < corners; ++child) {
      std::array<int, 8> vertices{};
      for (int corner = 0; corner < corners; ++corner) {
        std::array<int, 8> around{};
        int count = 0;
        for (int k = 0; k < corners; ++k) {
          if (((k ^ child) & ~(corner ^ child)) == 0) around.at(count++) = parent[k];
        }
        vertices.at(corner) = centre_of(around.data(), count);
      }
      fine.add(vertices.data(), zone);
    }
  }

  void add_corner_children(const int* parent, int zone, Elements& fine) {
    for (int child = 0; child < fine.corners; ++child) {
      std::array<int, 4> vertices{};
      for (int k = 0; k < fine.corners; ++k) {
        vertices.at(k) = k == child ? parent[k] : midpoint(parent[child], parent[k]);
      }
      fine.add(vertices.data(), zone);
    }
  }

  void split_triangle(const int* v, int zone, Elements& fine) {
    add_corner_children(v, zone, fine);
    fine.add(std::array{midpoint(v[1], v[2]), midpoint(v[2], v[0]), midpoint(v[0], v[1])}.data(),
             zone);
  }

  /// The inner octahedron is cut along its shortest diagonal, which keeps the cells well shaped.
  void split_tetrahedron(const int* v, int zone, Elements& fine) {
    add_corner_children(v, zone, fine);
    std::array<std::array<int, 2>, 3> diagonals{{{midpoint(v[0], v[1]), midpoint(v[2], v[3])},
                                                 {midpoint(v[0], v[2]), midpoint(v[1], v[3])},
                                                 {midpoint(v[0], v[3]), midpoint(v[1], v[2])}}};
    const auto span = [&](const std::array<int, 2>& ends) {
      return (Eigen::Vector3d(fine_.vertices[ends[0]].data()) -
              Eigen::Vector3d(fine_.vertices[ends[1]].data()))
          .norm();
    };
    for (const int k : {1, 2}) {
      if (span(diagonals.at(k)) < (1 - 1e-6) * span(diagonals[0]))
        std::swap(diagonals[0], diagonals.at(k));
    }
    for (const int a : diagonals[1]) {
      for (const int b : diagonals[2]) {
        std::array cell{diagonals[0][0], diagonals[0][1], a, b};
        if (corner_determinant(fine_, cell[0], {cell[1], a, b}) < 0) std::swap(cell[0], cell[1]);
        fine.add(cell.data(), zone);
      }
    }
  }

  Mesh& fine_;
  std::vector<int> newest_;
  std::vector<Centre> centres_;
};

}  // namespace

Mesh refined(const Mesh& mesh) {
  Mesh fine;
  fine.dimension = mesh.dimension;
  fine.vertices = mesh.vertices;
  Refiner refiner(fine);
  fine.cells = refiner.split(mesh.cells, mesh.dimension);
  fine.facets = refiner.split(mesh.facets, mesh.dimension - 1);
  fine.seams = refiner.split(mesh.seams, mesh.dimension - 1);
  const int children = 1 << mesh.dimension;
  for (const std::int64_t id : mesh.seam_ids) {
    for (int child = 0; child < children / 2; ++child)
      fine.seam_ids.push_back(id / 2 * children + 2 * child + id % 2);
  }
  for (int cell = 0; cell < mesh.cells.count(); ++cell) {
    for (int child = 0; child < children; ++child) {
      fine.cell_ids.push_back(mesh.cell_ids[cell] * children + child);
      fine.owners.push_back(mesh.owners[cell]);
    }
  }
  return fine;
}

}  // namespace orcon::model
