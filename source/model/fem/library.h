#pragma once

#include <mpi.h>

#include <functional>
#include <memory>

#include "model/mesh/mesh.h"

/// All that orcon takes from deal.II and Trilinos. They bring some 200 shared libraries, so the
/// program loads this part only for a problem with a mesh. It uses nothing else of orcon's.
namespace orcon::model {

/// The numbers of vertices in the whole mesh.
using Dofs = std::vector<long>;

/// A sparse matrix, of which each rank holds the rows of its own vertices. So do the vectors, which
/// may go on with entries that it leaves alone.
class SparseOperator {
 public:
  /// Takes a right-hand side and the relative size of the residual that may be left.
  using Solver = std::function<Vector(const Vector&, double)>;

  /// Adds to a product what a further symmetric matrix makes of the vector.
  using Addition = std::function<void(const Eigen::Ref<const Vector>&, Eigen::Ref<Vector>)>;

  virtual ~SparseOperator() = default;

  virtual void add(long row, const Dofs& columns, const double* values) = 0;
  /// Ends the adding. All ranks call this and the following together.
  virtual void compress() = 0;
  [[nodiscard]] virtual Vector times(const Vector& x) const = 0;
  [[nodiscard]] virtual Vector diagonal() const = 0;
  /// This matrix plus `shift` times one with the same pattern, or for an infinite shift that one
  /// alone. Vertices that are not free keep only their diagonal entry.
  [[nodiscard]] virtual std::shared_ptr<const SparseOperator> shifted(
      const SparseOperator& mass, double shift, const Vector& is_free) const = 0;
  /// With zeros too, by this rank's row and the column's number in the whole mesh.
  [[nodiscard]] virtual Triplets entries() const = 0;
  /// The same pattern with other values, which are asked for in that way.
  [[nodiscard]] virtual std::shared_ptr<const SparseOperator> with_entries(
      const std::function<double(int, long)>& value_at) const = 0;
  /// Conjugate gradients with algebraic multigrid, which does not see an `addition` of low rank.
  /// It refers to the matrix.
  [[nodiscard]] virtual Solver multigrid(Addition addition) const = 0;
};

/// Its values and gradients are those of the shape functions at an element's corners.
struct QuadraturePoint {
  Point point{};
  double weight = 0;
  std::array<double, 8> values{};
  std::array<Point, 8> gradients{};
};

/// Continuous elements of degree 1 on a rank's part of a mesh. It refers to the mesh.
class FunctionSpace {
 public:
  using Visitor = std::function<void(const Elements&, int, const std::vector<QuadraturePoint>&)>;

  virtual ~FunctionSpace() = default;

  /// The cells, and then the facets and the seams, which have no gradients.
  virtual void for_each_element(const Visitor& visit) const = 0;
  /// Lets the matrices have entries in those of the rows that this rank owns.
  virtual void couple(const Dofs& rows, const Dofs& columns) = 0;
  /// Ends the coupling. All ranks call this and the following together.
  [[nodiscard]] virtual std::shared_ptr<SparseOperator> new_matrix() = 0;
  /// A function that fetches the values at these vertices from their owners.
  [[nodiscard]] virtual std::function<Vector(const Vector&)> fetcher(const Dofs& wanted) const = 0;

  long vertex_count = 0;
  long cell_count = 0;
  Dofs dof_of_vertex;
  /// This rank's own are consecutive.
  long first_dof = 0;
  int own_count = 0;
};

struct FiniteElementLibrary {
  std::unique_ptr<FunctionSpace> (*make_space)(const Mesh&, MPI_Comm);
  /// Turns quadrilaterals or hexahedra so that the edges of neighbours point the same way.
  void (*align_edges)(Mesh&);
  /// The places on a Hilbert curve of points in a square or a cube of this size, from the origin.
  std::vector<std::uint64_t> (*hilbert_keys)(const std::vector<Point>&, int axes, double size);
};

/// The first call loads the libraries, unless they are linked.
extern "C" const FiniteElementLibrary* orcon_finite_elements();

}  // namespace orcon::model
