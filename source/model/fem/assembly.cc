#include <Epetra_Import.h>
#include <Epetra_Vector.h>
#include <deal.II/base/quadrature_lib.h>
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

#include "model/fem/data_builder.h"
#include "model/fem/part_triangulation.h"

namespace orcon {
namespace {

using dealii::types::global_dof_index;
using TrilinosMatrix = dealii::TrilinosWrappers::SparseMatrix;
using TrilinosIndex = dealii::TrilinosWrappers::types::int_type;
using Dofs = std::vector<global_dof_index>;

/// Each rank computes the rows of its own vertices in full, from its own cells and their
/// neighbours, so assembly needs no communication.
template <int dim>
class Assembler {
 public:
  Assembler(const Mesh& mesh, const HeatSettings& settings, const ZoneData& zones,
            const MpiTeam& team)
      : mesh_(mesh), settings_(settings), zones_(zones), triangulation_(mesh, team.communicator()) {
    model_.team = team;

    if (dim > 1 && mesh.is_simplicial()) {
      element_ = std::make_unique<dealii::FE_SimplexP<dim>>(1);
    } else {
      element_ = std::make_unique<dealii::FE_Q<dim>>(1);
    }
    dofs_.reinit(triangulation_);
    dofs_.distribute_dofs(*element_);
  }

  FiniteElementModel run(const Matrix& sensor_points) {
    number_vertices();
    find_seam_partners();
    create_matrices();
    DataBuilder data(mesh_, settings_, zones_, row_of_vertex_, model_);
    model_.team.together([&] {
      assemble_cells(data);
      assemble_faces(data);
    });
    model_.mass = finish(mass_);
    model_.stiffness = finish(stiffness_);
    model_.observed_mass = finish(observed_mass_);
    cut_piece();
    data.finish(sensor_points);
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
    row_of_vertex_.assign(mesh_.vertices.size(), -1);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      for (const unsigned int corner : cell->vertex_indices()) {
        const unsigned int vertex = cell->vertex_index(corner);
        dof_of_vertex_[vertex] = cell->vertex_dof_index(corner, 0);
        const int row = row_of_vertex_[vertex] = own_row(dof_of_vertex_[vertex]);
        if (row >= 0) model_.points[row] = mesh_.vertices[vertex];
      }
    }
  }

  void select(const Elements& elements, int element) {
    vertices_.assign(elements[element], elements[element] + elements.corners);
    element_dofs_.clear();
    for (const int vertex : vertices_) element_dofs_.push_back(dof_of_vertex_[vertex]);
  }

  /// The other side of a seam may lie on any rank.
  void find_seam_partners() {
    if (settings_.contacts.empty()) return;
    Team::Message own;
    std::map<std::int64_t, int> seam_opposite;
    for (int seam = 0; seam < mesh_.seams.count(); ++seam) {
      select(mesh_.seams, seam);
      own.push_back(static_cast<double>(mesh_.seam_ids[seam]));
      own.insert(own.end(), element_dofs_.begin(), element_dofs_.end());
      seam_opposite[mesh_.seam_ids[seam] ^ 1] = seam;
    }
    seam_partners_.resize(mesh_.seams.count());
    for (const Team::Message& sides : model_.team.all_gather(own)) {
      for (auto side = sides.begin(); side != sides.end(); side += 1 + mesh_.seams.corners) {
        const auto seam = seam_opposite.find(std::llround(*side));
        if (seam != seam_opposite.end())
          seam_partners_[seam->second].assign(side + 1, side + 1 + mesh_.seams.corners);
      }
    }
  }

  void create_matrices() {
    const dealii::IndexSet& owned = dofs_.locally_owned_dofs();
    dealii::DynamicSparsityPattern couplings(dofs_.n_dofs(), dofs_.n_dofs(), owned);
    const auto couple = [&](Dofs& columns) {
      std::sort(columns.begin(), columns.end());
      for (const global_dof_index row : element_dofs_) {
        if (own_row(row) >= 0) couplings.add_entries(row, columns.begin(), columns.end(), true);
      }
    };
    for (int cell = 0; cell < mesh_.cells.count(); ++cell) {
      select(mesh_.cells, cell);
      couple(element_dofs_);
    }
    for (int seam = 0; seam < mesh_.seams.count(); ++seam) {
      select(mesh_.seams, seam);
      Dofs partners = seam_partners_[seam];
      couple(partners);
    }
    dealii::TrilinosWrappers::SparsityPattern pattern;
    pattern.reinit(owned, owned, couplings, model_.team.communicator());
    for (auto* matrix : {&mass_, &stiffness_, &observed_mass_})
      *matrix = std::make_shared<TrilinosMatrix>(pattern);
  }

  /// In the rows of the selected element.
  void add(TrilinosMatrix& matrix, const ElementMatrix& values, const Dofs& columns) const {
    for (int i = 0; i < length(element_dofs_); ++i) {
      if (own_row(element_dofs_[i]) < 0) continue;
      matrix.add(element_dofs_[i], columns.size(), columns.data(), values.row(i).data(), false);
    }
  }

  static DistributedMatrix finish(const std::shared_ptr<TrilinosMatrix>& matrix) {
    matrix->compress(dealii::VectorOperation::add);
    return {{matrix, &matrix->trilinos_matrix()}};
  }

  [[nodiscard]] double weight(const dealii::FEValuesBase<dim>& values, const Field* field,
                              unsigned int q) const {
    Point point = mesh_.vertices[0];
    for (int axis = 0; axis < dim; ++axis) point.at(axis) = values.quadrature_point(q)[axis];
    const double volume = values.JxW(q) * settings_.geometry.thickness(dim, point[0]);
    return field == nullptr ? volume : (*field)(point)*volume;
  }

  /// The integrals of the field times product(i, j, q), for the selected element's shape functions.
  template <typename Product>
  [[nodiscard]] ElementMatrix integrate(const dealii::FEValuesBase<dim>& values, const Field* field,
                                        Product product) const {
    const int corners = length(shapes_);
    ElementMatrix integrals = ElementMatrix::Zero(corners, corners);
    for (const unsigned int q : values.quadrature_point_indices()) {
      const double factor = weight(values, field, q);
      for (int i = 0; i < corners; ++i) {
        for (int j = 0; j < corners; ++j)
          integrals(i, j) += factor * product(shapes_[i], shapes_[j], q);
      }
    }
    return integrals;
  }

  [[nodiscard]] ElementMatrix mass_matrix(const dealii::FEValuesBase<dim>& values,
                                          const Field* field) const {
    return integrate(values, field, [&](int i, int j, unsigned int q) {
      return values.shape_value(i, q) * values.shape_value(j, q);
    });
  }

  void add_conduction(const dealii::FEValues<dim>& values, const Material& material) {
    const auto& along = material.conductivity;
    const bool is_isotropic = std::count(along.begin(), along.begin() + dim, along[0]) == dim;
    for (int axis = 0; axis < dim && (axis == 0 || !is_isotropic); ++axis) {
      const auto product = [&](int i, int j, unsigned int q) {
        const auto& first = values.shape_grad(i, q);
        const auto& second = values.shape_grad(j, q);
        return is_isotropic ? first * second : first[axis] * second[axis];
      };
      add(*stiffness_, integrate(values, along.at(axis).get(), product), element_dofs_);
    }
  }

  /// What cells and facets have in common. It returns the plain mass matrix.
  ElementMatrix add_zone(const dealii::FEValuesBase<dim>& values, const ZoneData::Zone& zone,
                         DataBuilder& data) {
    ElementMatrix plain = mass_matrix(values, nullptr);
    if (zone.observed) add(*observed_mass_, plain, element_dofs_);
    for (const int control : zone.controls)
      data.add_heating(control, vertices_, mass_matrix(values, &settings_.controls[control].gain));
    return plain;
  }

  /// Selects an element that is the cell or one of its faces.
  template <typename Cell>
  void select_in(const Cell& cell, const Elements& elements, int element) {
    select(elements, element);
    shapes_.assign(vertices_.size(), 0);
    for (int k = 0; k < length(shapes_); ++k) {
      while (static_cast<int>(cell->vertex_index(shapes_[k])) != vertices_[k]) ++shapes_[k];
    }
  }

  [[nodiscard]] const dealii::Mapping<dim>& mapping() const {
    return element_->reference_cell().template get_default_linear_mapping<dim, dim>();
  }

  void assemble_cells(DataBuilder& data) {
    dealii::FEValues<dim> values(
        mapping(), *element_, element_->reference_cell().template get_gauss_type_quadrature<dim>(2),
        flags_ | dealii::update_gradients);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      values.reinit(cell);
      select_in(cell, mesh_.cells, cell->index());
      const ZoneData::Cells& zone = zones_.cells[cell->material_id()];
      const ElementMatrix capacity = mass_matrix(values, zone.material.capacity.get());
      add(*mass_, capacity, element_dofs_);
      add_conduction(values, zone.material);
      data.add_cell(cell->material_id(), vertices_, add_zone(values, zone, data), capacity);
    }
  }

  void add_facet(const dealii::FEFaceValues<dim>& values, int facet, DataBuilder& data) {
    const int zone = mesh_.facets.zones[facet];
    const int index = zones_.facets[zone].boundary;
    ElementMatrix transfer;
    if (index >= 0 && settings_.boundaries[index].type == Boundary::Type::convective) {
      transfer = mass_matrix(values, &settings_.boundaries[index].transfer_coefficient);
      add(*stiffness_, transfer, element_dofs_);
    }
    data.add_facet(zone, vertices_, add_zone(values, zones_.facets[zone], data), transfer);
  }

  void add_seam(const dealii::FEFaceValues<dim>& values, int seam) {
    const ElementMatrix transfer =
        mass_matrix(values, &settings_.contacts[mesh_.seams.zones[seam]].conductance);
    add(*stiffness_, transfer, element_dofs_);
    add(*stiffness_, -transfer, seam_partners_[seam]);
  }

  [[nodiscard]] dealii::Quadrature<dim - 1> face_quadrature() const {
    if constexpr (dim == 1) {
      return dealii::QGauss<0>(1);
    } else {
      return element_->reference_cell()
          .face_reference_cell(0)
          .template get_gauss_type_quadrature<dim - 1>(2);
    }
  }

  void assemble_faces(DataBuilder& data) {
    std::map<FaceKey, std::pair<const Elements*, int>> listed;
    for (const Elements* faces : {&mesh_.facets, &mesh_.seams}) {
      for (int k = 0; k < faces->count(); ++k)
        listed[face_key((*faces)[k], faces->corners)] = {faces, k};
    }
    dealii::FEFaceValues<dim> values(mapping(), *element_, face_quadrature(), flags_);
    for (const auto& cell : dofs_.active_cell_iterators()) {
      for (const unsigned int face : cell->face_indices()) {
        if (!cell->at_boundary(face)) continue;
        FaceKey corners{};
        for (int k = 0; k < mesh_.facets.corners; ++k)
          corners.at(k) = cell->face(face)->vertex_index(k);
        const auto found = listed.find(face_key(corners.data(), mesh_.facets.corners));
        if (found == listed.end()) continue;
        const auto [faces, index] = found->second;
        values.reinit(cell, face);
        select_in(cell, *faces, index);
        faces == &mesh_.seams ? add_seam(values, index) : add_facet(values, index, data);
      }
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
    piece.surface.corners = mesh_.facets.corners;
    for (int k = 0; k < mesh_.facets.count(); ++k) {
      FaceKey points{};
      std::transform(mesh_.facets[k], mesh_.facets[k] + piece.surface.corners, points.begin(),
                     [&](int vertex) { return point_of_vertex[vertex]; });
      if (std::count(points.begin(), points.end(), -1) == 0) piece.surface.add(points.data(), 0);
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
  Dofs dof_of_vertex_;
  std::vector<int> row_of_vertex_;
  std::vector<Dofs> seam_partners_;
  /// Of the selected element: its vertices, their degrees of freedom, and their shape functions.
  std::vector<int> vertices_;
  Dofs element_dofs_;
  std::vector<int> shapes_;
  std::shared_ptr<TrilinosMatrix> mass_;
  std::shared_ptr<TrilinosMatrix> stiffness_;
  std::shared_ptr<TrilinosMatrix> observed_mass_;
  FiniteElementModel model_;
};

}  // namespace

FiniteElementModel discretize(const Mesh& mesh, const HeatSettings& settings, const ZoneData& zones,
                              const Matrix& sensor_points, const MpiTeam& team) {
  if (mesh.dimension == 1) return Assembler<1>(mesh, settings, zones, team).run(sensor_points);
  return mesh.dimension == 2 ? Assembler<2>(mesh, settings, zones, team).run(sensor_points)
                             : Assembler<3>(mesh, settings, zones, team).run(sensor_points);
}

}  // namespace orcon
