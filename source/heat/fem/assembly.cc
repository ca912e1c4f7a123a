#include <Epetra_Import.h>
#include <Epetra_Vector.h>
#include <deal.II/base/quadrature.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include <map>

#include "heat/fem/model.h"

namespace orcon {
namespace {

using dealii::types::global_dof_index;
using TrilinosMatrix = dealii::TrilinosWrappers::SparseMatrix;
using TrilinosIndex = dealii::TrilinosWrappers::types::int_type;
using CellMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 8, 8>;

/// A rank's part of a mesh, with each cell as a coarse cell.
template <int dim>
class PartTriangulation final : public dealii::parallel::fullydistributed::Triangulation<dim> {
 public:
  PartTriangulation(const Mesh& mesh, MPI_Comm communicator)
      : dealii::parallel::fullydistributed::Triangulation<dim>(communicator) {
    dealii::TriangulationDescription::Description<dim, dim> description;
    description.comm = communicator;
    description.settings = dealii::TriangulationDescription::default_setting;
    description.smoothing = dealii::Triangulation<dim>::none;
    for (const Point& vertex : mesh.vertices) {
      dealii::Point<dim>& point = description.coarse_cell_vertices.emplace_back();
      for (int axis = 0; axis < dim; ++axis) point[axis] = vertex.at(axis);
    }
    description.coarse_cells.resize(mesh.cells.count(), dealii::CellData<dim>(mesh.cells.corners));
    for (int k = 0; k < mesh.cells.count(); ++k) {
      std::copy_n(mesh.cells[k], mesh.cells.corners, description.coarse_cells[k].vertices.begin());
      description.coarse_cells[k].material_id = mesh.cells.zones[k];
    }
    description.coarse_cell_index_to_coarse_cell_id.assign(mesh.cell_ids.begin(),
                                                           mesh.cell_ids.end());
    // Sorting the owners of all cells would take deal.II longer than the rest of the set-up, so the
    // description names just one, and the others follow below.
    const int rank = MpiTeam(communicator).rank();
    const auto own = std::find(mesh.owners.begin(), mesh.owners.end(), rank) - mesh.owners.begin();
    auto& info = description.cell_infos.emplace_back().emplace_back();
    info.id = dealii::CellId(description.coarse_cell_index_to_coarse_cell_id[own], 0, nullptr)
                  .to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = rank;
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
    info.manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
    this->create_triangulation(description);
    for (const auto& cell : this->active_cell_iterators())
      cell->set_subdomain_id(mesh.owners[cell->index()]);
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the parent's override is private.
    dealii::parallel::TriangulationBase<dim>::update_number_cache();
  }
};

/// Each rank computes the rows of its own vertices in full, from its own cells and their
/// neighbours, so assembly needs no communication.
template <int dim>
class Assembler {
 public:
  Assembler(const Mesh& mesh, const HeatSettings& settings, const ZoneData& zones,
            const MpiTeam& team)
      : mesh_(mesh), settings_(settings), zones_(zones), triangulation_(mesh, team.communicator()) {
    model_.team = team;

    if (mesh.is_simplicial()) {
      element_ = std::make_unique<dealii::FE_SimplexP<dim>>(1);
    } else {
      element_ = std::make_unique<dealii::FE_Q<dim>>(1);
    }
    dofs_.reinit(triangulation_);
    dofs_.distribute_dofs(*element_);
  }

  FiniteElementModel run() {
    number_vertices();
    create_matrices();
    model_.team.together([&] {
      assemble_cells();
      assemble_facets();
    });
    model_.mass = finish(mass_);
    model_.stiffness = finish(stiffness_);
    model_.observed_mass = finish(observed_mass_);
    if (plain_mass_) model_.plain_mass = finish(plain_mass_);
    cut_piece();
    return std::move(model_);
  }

 private:
  /// The row among this rank's own, or -1.
  [[nodiscard]] int own_row(global_dof_index dof) const {
    return dof >= first_dof_ && dof - first_dof_ < model_.points.size()
               ? static_cast<int>(dof - first_dof_)
               : -1;
  }

  void number_vertices() {
    const dealii::IndexSet& owned = dofs_.locally_owned_dofs();
    first_dof_ = owned.is_empty() ? 0 : *owned.begin();
    model_.vertex_count = dofs_.n_dofs();
    model_.cell_count = static_cast<long>(triangulation_.n_global_active_cells());
    model_.points.resize(owned.n_elements());
    dof_of_vertex_.resize(mesh_.vertices.size());
    for (const auto& cell : dofs_.active_cell_iterators()) {
      for (const unsigned int corner : cell->vertex_indices()) {
        const global_dof_index dof = cell->vertex_dof_index(corner, 0);
        dof_of_vertex_[cell->vertex_index(corner)] = dof;
        if (own_row(dof) >= 0)
          model_.points[own_row(dof)] = mesh_.vertices[cell->vertex_index(corner)];
      }
    }
    model_.loads = Matrix::Zero(length(model_.points), length(settings_.controls));
    model_.is_free = Vector::Ones(length(model_.points));
  }

  template <typename Cell>
  void read_dofs(const Cell& cell) {
    cell_dofs_.resize(mesh_.cells.corners);
    for (int k = 0; k < mesh_.cells.corners; ++k)
      cell_dofs_[k] = dof_of_vertex_[cell->vertex_index(k)];
  }

  void create_matrices() {
    const dealii::IndexSet& owned = dofs_.locally_owned_dofs();
    dealii::DynamicSparsityPattern couplings(dofs_.n_dofs(), dofs_.n_dofs(), owned);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      read_dofs(cell);
      std::sort(cell_dofs_.begin(), cell_dofs_.end());
      for (const global_dof_index row : cell_dofs_) {
        if (own_row(row) >= 0)
          couplings.add_entries(row, cell_dofs_.begin(), cell_dofs_.end(), true);
      }
    }
    dealii::TrilinosWrappers::SparsityPattern pattern;
    pattern.reinit(owned, owned, couplings, model_.team.communicator());
    for (auto* matrix : {&mass_, &stiffness_, &observed_mass_, &plain_mass_}) {
      if (matrix == &plain_mass_ && settings_.source.is_zero()) continue;
      *matrix = std::make_shared<TrilinosMatrix>(pattern);
    }
  }

  void add(TrilinosMatrix& matrix, const CellMatrix& values) const {
    for (int i = 0; i < length(cell_dofs_); ++i) {
      if (own_row(cell_dofs_[i]) < 0) continue;
      matrix.add(cell_dofs_[i], cell_dofs_.size(), cell_dofs_.data(), values.row(i).data(), false);
    }
  }

  static DistributedMatrix finish(const std::shared_ptr<TrilinosMatrix>& matrix) {
    matrix->compress(dealii::VectorOperation::add);
    return {{matrix, &matrix->trilinos_matrix()}};
  }

  [[nodiscard]] double weight(const dealii::FEValuesBase<dim>& values, const Field* field,
                              unsigned int q) const {
    if (field == nullptr) return values.JxW(q);
    Point point = mesh_.vertices[0];
    for (int axis = 0; axis < dim; ++axis) point.at(axis) = values.quadrature_point(q)[axis];
    return (*field)(point)*values.JxW(q);
  }

  /// The integrals of the field times product(i, j, q).
  template <typename Product>
  [[nodiscard]] CellMatrix integrate(const dealii::FEValuesBase<dim>& values, const Field* field,
                                     Product product) const {
    const int corners = mesh_.cells.corners;
    CellMatrix integrals = CellMatrix::Zero(corners, corners);
    for (const unsigned int q : values.quadrature_point_indices()) {
      const double factor = weight(values, field, q);
      for (int i = 0; i < corners; ++i) {
        for (int j = 0; j < corners; ++j) integrals(i, j) += factor * product(i, j, q);
      }
    }
    return integrals;
  }

  [[nodiscard]] CellMatrix mass_matrix(const dealii::FEValuesBase<dim>& values,
                                       const Field* field) const {
    return integrate(values, field, [&](int i, int j, unsigned int q) {
      return values.shape_value(i, q) * values.shape_value(j, q);
    });
  }

  void add_loads(const dealii::FEValuesBase<dim>& values, const std::vector<int>& controls) {
    for (const int control : controls) {
      for (const unsigned int q : values.quadrature_point_indices()) {
        const double factor = weight(values, &settings_.controls[control].gain, q);
        for (int i = 0; i < length(cell_dofs_); ++i) {
          const int row = own_row(cell_dofs_[i]);
          if (row >= 0) model_.loads(row, control) += factor * values.shape_value(i, q);
        }
      }
    }
  }

  [[nodiscard]] const dealii::Mapping<dim>& mapping() const {
    return element_->reference_cell().template get_default_linear_mapping<dim, dim>();
  }

  void assemble_cells() {
    dealii::FEValues<dim> values(
        mapping(), *element_, element_->reference_cell().template get_gauss_type_quadrature<dim>(2),
        flags_ | dealii::update_gradients);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      values.reinit(cell);
      read_dofs(cell);
      const ZoneData::Cells& zone = zones_.cells[cell->material_id()];
      add(*mass_, mass_matrix(values, zone.capacity));
      add(*stiffness_, integrate(values, zone.conductivity, [&](int i, int j, unsigned int q) {
        return values.shape_grad(i, q) * values.shape_grad(j, q);
      }));
      const CellMatrix plain = mass_matrix(values, nullptr);
      if (zone.observed) add(*observed_mass_, plain);
      if (plain_mass_) add(*plain_mass_, plain);
      add_loads(values, zone.controls);
    }
  }

  void assemble_facets() {
    std::map<FaceKey, int> zone_of_face;
    for (int k = 0; k < mesh_.facets.count(); ++k) {
      const ZoneData::Facets& zone = zones_.facets[mesh_.facets.zones[k]];
      if (zone.boundary < 0 && zone.controls.empty()) continue;
      zone_of_face[face_key(mesh_.facets[k], mesh_.facets.corners)] = mesh_.facets.zones[k];
    }
    dealii::FEFaceValues<dim> values(mapping(), *element_,
                                     element_->reference_cell()
                                         .face_reference_cell(0)
                                         .template get_gauss_type_quadrature<dim - 1>(2),
                                     flags_);
    boundary_weights_.resize(settings_.boundaries.size());
    for (const auto& cell : dofs_.active_cell_iterators()) {
      for (const unsigned int face : cell->face_indices()) {
        if (!cell->at_boundary(face)) continue;
        std::vector<int> vertices(mesh_.facets.corners);
        for (int k = 0; k < length(vertices); ++k) vertices[k] = cell->face(face)->vertex_index(k);
        const auto found = zone_of_face.find(face_key(vertices.data(), length(vertices)));
        if (found == zone_of_face.end()) continue;
        const ZoneData::Facets& zone = zones_.facets[found->second];
        values.reinit(cell, face);
        read_dofs(cell);
        add_loads(values, zone.controls);
        if (zone.boundary >= 0) add_condition(values, zone.boundary, vertices);
      }
    }
    collect_boundaries();
  }

  void add_condition(const dealii::FEFaceValues<dim>& values, int index,
                     const std::vector<int>& vertices) {
    const Boundary& boundary = settings_.boundaries[index];
    if (boundary.type == Boundary::Type::fixed) {
      for (const int vertex : vertices) fixed_by_[vertex] = std::max(fixed_by_[vertex], index);
    }
    if (boundary.type != Boundary::Type::convective) return;
    const CellMatrix transfer = mass_matrix(values, &boundary.transfer_coefficient);
    add(*stiffness_, transfer);
    for (const int vertex : vertices) {
      const auto j = std::find(cell_dofs_.begin(), cell_dofs_.end(), dof_of_vertex_[vertex]) -
                     cell_dofs_.begin();
      for (int i = 0; i < length(cell_dofs_); ++i) {
        if (own_row(cell_dofs_[i]) >= 0)
          boundary_weights_[index].emplace_back(own_row(cell_dofs_[i]), vertex, transfer(i, j));
      }
    }
  }

  void collect_boundaries() {
    for (const auto& [vertex, index] : fixed_by_) {
      const int row = own_row(dof_of_vertex_[vertex]);
      if (row < 0) continue;
      model_.is_free[row] = 0;
      boundary_weights_[index].emplace_back(row, vertex, 1);
    }
    for (int index = 0; index < length(settings_.boundaries); ++index) {
      BoundaryData& data = model_.boundaries.emplace_back();
      data.boundary = &settings_.boundaries[index];
      std::map<int, int> column_of_vertex;
      Triplets weights;
      for (const auto& entry : boundary_weights_[index]) {
        const auto [column, is_new] = column_of_vertex.emplace(entry.col(), length(data.points));
        if (is_new) data.points.push_back(mesh_.vertices[entry.col()]);
        weights.emplace_back(entry.row(), column->second, entry.value());
      }
      data.weights = row_matrix(length(model_.points), length(data.points), weights);
    }
  }

  void cut_piece() {
    MeshPiece& piece = model_.piece;
    piece.dimension = dim;
    piece.cells.corners = mesh_.cells.corners;
    for (int k = 0; k < mesh_.cells.count(); ++k) {
      if (mesh_.owners[k] == model_.team.rank())
        piece.cells.add(mesh_.cells[k], zones_.cells[mesh_.cells.zones[k]].number);
    }
    std::vector<int> point_of_vertex(mesh_.vertices.size(), -1);
    std::vector<TrilinosIndex> point_dofs;
    for (int& vertex : piece.cells.vertices) {
      if (point_of_vertex[vertex] < 0) {
        point_of_vertex[vertex] = length(piece.points);
        piece.points.push_back(mesh_.vertices[vertex]);
        point_dofs.push_back(static_cast<TrilinosIndex>(dof_of_vertex_[vertex]));
      }
      vertex = point_of_vertex[vertex];
    }
    const Epetra_Map& owned = model_.mass.entries->DomainMap();
    const Epetra_Map wanted(TrilinosIndex{-1}, length(point_dofs), point_dofs.data(), 0,
                            owned.Comm());
    piece.values_at_points = [import = std::make_shared<Epetra_Import>(wanted, owned)](Vector own) {
      Vector values(import->TargetMap().NumMyElements());
      Epetra_Vector(View, import->TargetMap(), values.data())
          .Import(Epetra_Vector(View, import->SourceMap(), own.data()), *import, Insert);
      return values;
    };
  }

  const Mesh& mesh_;
  const HeatSettings& settings_;
  const ZoneData& zones_;
  const dealii::UpdateFlags flags_ =
      dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;
  PartTriangulation<dim> triangulation_;
  std::unique_ptr<dealii::FiniteElement<dim>> element_;
  dealii::DoFHandler<dim> dofs_;

  global_dof_index first_dof_ = 0;
  std::vector<global_dof_index> dof_of_vertex_;
  std::vector<global_dof_index> cell_dofs_;
  std::shared_ptr<TrilinosMatrix> mass_;
  std::shared_ptr<TrilinosMatrix> stiffness_;
  std::shared_ptr<TrilinosMatrix> observed_mass_;
  std::shared_ptr<TrilinosMatrix> plain_mass_;
  /// The last boundary that fixes each vertex.
  std::map<int, int> fixed_by_;
  /// For each boundary, its weights by own row and mesh vertex.
  std::vector<Triplets> boundary_weights_;
  FiniteElementModel model_;
};

}  // namespace

FiniteElementModel discretize(const Mesh& mesh, const HeatSettings& settings, const ZoneData& zones,
                              const MpiTeam& team) {
  return mesh.dimension == 2 ? Assembler<2>(mesh, settings, zones, team).run()
                             : Assembler<3>(mesh, settings, zones, team).run();
}

}  // namespace orcon
