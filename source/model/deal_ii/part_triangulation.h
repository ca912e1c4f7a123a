#pragma once

#include <deal.II/distributed/fully_distributed_tria.h>

#include "model/mesh/mesh.h"

namespace orcon::model {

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
    const int rank = static_cast<int>(dealii::Utilities::MPI::this_mpi_process(communicator));
    const auto own = std::find(mesh.owners.begin(), mesh.owners.end(), rank) - mesh.owners.begin();
    auto& info = description.cell_infos.emplace_back().emplace_back();
    info.id = dealii::CellId(description.coarse_cell_index_to_coarse_cell_id[own], 0, nullptr)
                  .template to_binary<dim>();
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

}  // namespace orcon::model
