#include <Epetra_Import.h>
#include <Epetra_Vector.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <map>

#include "model/deal_ii/part_triangulation.h"
#include "model/deal_ii/trilinos_operator.h"

namespace orcon::model {
namespace {

/// What does not depend on the dimension.
class DistributedSpace : public FunctionSpace {
 public:
  void couple(const Dofs& rows, const Dofs& columns) final {
    columns_.assign(columns.begin(), columns.end());
    std::sort(columns_.begin(), columns_.end());
    for (const long row : rows) {
      if (row >= first_dof && row < first_dof + own_count)
        couplings_.add_entries(row, columns_.begin(), columns_.end(), true);
    }
  }

  [[nodiscard]] std::shared_ptr<SparseOperator> new_matrix() final {
    if (couplings_.n_rows() > 0) pattern_.reinit(owned_, owned_, couplings_, communicator_);
    couplings_.reinit(0, 0);
    return trilinos_operator(pattern_);
  }

  [[nodiscard]] std::function<Vector(const Vector&)> fetcher(const Dofs& wanted) const final {
    using Index = dealii::TrilinosWrappers::types::int_type;
    const std::vector<Index> dofs(wanted.begin(), wanted.end());
    const Epetra_BlockMap& owned = pattern_.trilinos_sparsity_pattern().DomainMap();
    const Epetra_Map target(Index{-1}, length(dofs), dofs.data(), 0, owned.Comm());
    return [import = std::make_shared<Epetra_Import>(target, owned)](Vector own) {
      Vector values(import->TargetMap().NumMyElements());
      Epetra_Vector(View, import->TargetMap(), values.data())
          .Import(Epetra_Vector(View, import->SourceMap(), own.data()), *import, Insert);
      return values;
    };
  }

 protected:
  void own(const dealii::IndexSet& dofs, MPI_Comm communicator) {
    owned_ = dofs;
    communicator_ = communicator;
    vertex_count = dofs.size();
    first_dof = dofs.is_empty() ? 0 : *dofs.begin();
    own_count = static_cast<int>(dofs.n_elements());
    couplings_.reinit(dofs.size(), dofs.size(), dofs);
  }

 private:
  dealii::IndexSet owned_;
  MPI_Comm communicator_ = MPI_COMM_NULL;
  dealii::DynamicSparsityPattern couplings_;
  dealii::TrilinosWrappers::SparsityPattern pattern_;
  std::vector<dealii::types::global_dof_index> columns_;
};

template <int dim>
class LinearElements final : public DistributedSpace {
 public:
  LinearElements(const Mesh& mesh, MPI_Comm communicator)
      : mesh_(mesh), triangulation_(mesh, communicator) {
    if (dim > 1 && mesh.is_simplicial()) {
      element_ = std::make_unique<dealii::FE_SimplexP<dim>>(1);
    } else {
      element_ = std::make_unique<dealii::FE_Q<dim>>(1);
    }
    dofs_.reinit(triangulation_);
    dofs_.distribute_dofs(*element_);
    own(dofs_.locally_owned_dofs(), communicator);
    cell_count = static_cast<long>(triangulation_.n_global_active_cells());
    dof_of_vertex.assign(mesh.vertices.size(), -1);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      for (const unsigned int corner : cell->vertex_indices())
        dof_of_vertex[cell->vertex_index(corner)] = cell->vertex_dof_index(corner, 0);
    }
  }

  void for_each_element(const Visitor& visit) const override {
    const dealii::Mapping<dim>& mapping = dealii::get_default_linear_mapping(triangulation_);
    const dealii::UpdateFlags flags =
        dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;
    std::vector<QuadraturePoint> points;
    dealii::FEValues<dim> on_cell(mapping, *element_, gauss_quadrature<dim>(),
                                  flags | dealii::update_gradients);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      on_cell.reinit(cell);
      read(on_cell, cell, mesh_.cells, cell->index(), points);
      visit(mesh_.cells, cell->index(), points);
    }

    std::map<FaceKey, std::pair<const Elements*, int>> listed;
    for (const Elements* faces : {&mesh_.facets, &mesh_.seams}) {
      for (int k = 0; k < faces->count(); ++k)
        listed[face_key((*faces)[k], faces->corners)] = {faces, k};
    }
    dealii::FEFaceValues<dim> on_face(mapping, *element_, gauss_quadrature<dim - 1>(), flags);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      for (const unsigned int face : cell->face_indices()) {
        if (!cell->at_boundary(face)) continue;
        FaceKey corners{};
        for (int k = 0; k < mesh_.facets.corners; ++k)
          corners.at(k) = cell->face(face)->vertex_index(k);
        const auto found = listed.find(face_key(corners.data(), mesh_.facets.corners));
        if (found == listed.end()) continue;
        const auto [faces, index] = found->second;
        on_face.reinit(cell, face);
        read(on_face, cell, *faces, index, points);
        visit(*faces, index, points);
      }
    }
  }

 private:
  /// On a cell or a face. `ReferenceCell` has these too, but not alike in all versions of deal.II.
  template <int own_dim>
  [[nodiscard]] dealii::Quadrature<own_dim> gauss_quadrature() const {
    if constexpr (own_dim > 1) {
      if (mesh_.is_simplicial()) return dealii::QGaussSimplex<own_dim>(2);
    }
    return dealii::QGauss<own_dim>(own_dim == 0 ? 1 : 2);
  }

  /// For an element that is the cell or one of its faces.
  template <typename Cell>
  void read(const dealii::FEValuesBase<dim>& values, const Cell& cell, const Elements& elements,
            int element, std::vector<QuadraturePoint>& points) const {
    points.resize(values.n_quadrature_points);
    for (int q = 0; q < length(points); ++q) {
      points[q].point = mesh_.vertices[0];
      for (int axis = 0; axis < dim; ++axis)
        points[q].point[axis] = values.quadrature_point(q)[axis];
      points[q].weight = values.JxW(q);
    }
    for (int corner = 0; corner < elements.corners; ++corner) {
      int shape = 0;
      while (static_cast<int>(cell->vertex_index(shape)) != elements[element][corner]) ++shape;
      for (int q = 0; q < length(points); ++q) {
        points[q].values[corner] = values.shape_value(shape, q);
        for (int axis = 0; axis < dim && &elements == &mesh_.cells; ++axis)
          points[q].gradients[corner][axis] = values.shape_grad(shape, q)[axis];
      }
    }
  }

  const Mesh& mesh_;
  PartTriangulation<dim> triangulation_;
  std::unique_ptr<dealii::FiniteElement<dim>> element_;
  dealii::DoFHandler<dim> dofs_;
};

template <int dim>
void align_edges(Mesh& mesh) {
  std::vector<dealii::CellData<dim>> cells(mesh.cells.count());
  for (int k = 0; k < length(cells); ++k)
    std::copy_n(mesh.cells[k], 1 << dim, cells[k].vertices.begin());
  dealii::GridTools::consistently_order_cells(cells);
  for (int k = 0; k < length(cells); ++k)
    std::copy_n(cells[k].vertices.begin(), 1 << dim, mesh.cells[k]);
}

template <int dim>
std::vector<std::uint64_t> hilbert_keys(const std::vector<Point>& points, double size) {
  constexpr int bits = 20;
  const double factor = size > 0 ? ((1 << bits) - 1) / size : 1;
  std::vector<std::array<std::uint64_t, dim>> lattice(points.size());
  for (int k = 0; k < length(points); ++k) {
    for (int axis = 0; axis < dim; ++axis)
      lattice[k].at(axis) = std::llround(factor * points[k].at(axis));
  }
  std::vector<std::uint64_t> keys;
  for (const auto& index :
       dealii::Utilities::inverse_Hilbert_space_filling_curve<dim>(lattice, bits))
    keys.push_back(dealii::Utilities::pack_integers<dim>(index, bits));
  return keys;
}

std::unique_ptr<FunctionSpace> make_space(const Mesh& mesh, MPI_Comm communicator) {
  if (dealii::MultithreadInfo::n_threads() != 1) dealii::MultithreadInfo::set_thread_limit(1);
  if (mesh.dimension == 1) return std::make_unique<LinearElements<1>>(mesh, communicator);
  if (mesh.dimension == 2) return std::make_unique<LinearElements<2>>(mesh, communicator);
  return std::make_unique<LinearElements<3>>(mesh, communicator);
}

}  // namespace

const FiniteElementLibrary* orcon_finite_elements() {
  static const FiniteElementLibrary library{
      make_space,
      [](Mesh& mesh) { mesh.dimension == 2 ? align_edges<2>(mesh) : align_edges<3>(mesh); },
      [](const std::vector<Point>& points, int axes, double size) {
        return axes == 2 ? hilbert_keys<2>(points, size) : hilbert_keys<3>(points, size);
      }};
  return &library;
}

}  // namespace orcon::model
