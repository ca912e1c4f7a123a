#include <map>

#include "model/terms/term.h"

namespace orcon::model {
namespace {

/// Of a network alone, which needs no deal.II.
struct EmptySpace final : FunctionSpace {
  void for_each_element(const Visitor& /*visit*/) const override {}
  void couple(const Dofs& /*rows*/, const Dofs& /*columns*/) override {}
  [[nodiscard]] std::shared_ptr<SparseOperator> new_matrix() override { return nullptr; }
  [[nodiscard]] std::function<Vector(const Vector&)> fetcher(
      const Dofs& /*wanted*/) const override {
    return [](const Vector& /*own*/) { return Vector(); };
  }
};

void select(const FunctionSpace& space, const Elements& elements, int index, Element& element) {
  element.vertices.assign(elements[index], elements[index] + elements.corners);
  element.dofs.clear();
  for (const int vertex : element.vertices) element.dofs.push_back(space.dof_of_vertex[vertex]);
}

/// For each seam, its other side, which may lie on any rank.
std::vector<Dofs> seam_partners(const FunctionSpace& space, Element element, const MpiTeam& team) {
  const Mesh& mesh = element.mesh;
  Team::Message own;
  std::map<std::int64_t, int> seam_opposite;
  for (int seam = 0; seam < mesh.seams.count(); ++seam) {
    select(space, mesh.seams, seam, element);
    own.push_back(static_cast<double>(mesh.seam_ids[seam]));
    own.insert(own.end(), element.dofs.begin(), element.dofs.end());
    seam_opposite[mesh.seam_ids[seam] ^ 1] = seam;
  }
  std::vector<Dofs> partners(mesh.seams.count());
  for (const Team::Message& sides : team.all_gather(own)) {
    for (auto side = sides.begin(); side != sides.end(); side += 1 + mesh.seams.corners) {
      const auto seam = seam_opposite.find(std::llround(*side));
      if (seam != seam_opposite.end())
        partners[seam->second].assign(side + 1, side + 1 + mesh.seams.corners);
    }
  }
  return partners;
}

MeshPiece cut_piece(const Mesh& mesh, const FunctionSpace& space, const ZoneData& zones, int rank) {
  MeshPiece piece;
  piece.dimension = mesh.dimension;
  piece.cells.corners = mesh.cells.corners;
  for (int k = 0; k < mesh.cells.count(); ++k) {
    if (mesh.owners[k] == rank)
      piece.cells.add(mesh.cells[k], zones.cells[mesh.cells.zones[k]].number);
  }
  std::vector<int> point_of_vertex(mesh.vertices.size(), -1);
  Dofs dofs;
  for (int& vertex : piece.cells.vertices) {
    if (point_of_vertex[vertex] < 0) {
      point_of_vertex[vertex] = length(piece.points);
      piece.points.push_back(mesh.vertices[vertex]);
      dofs.push_back(space.dof_of_vertex[vertex]);
    }
    vertex = point_of_vertex[vertex];
  }
  piece.surface.corners = mesh.facets.corners;
  for (int k = 0; k < mesh.facets.count(); ++k) {
    FaceKey points{};
    std::transform(mesh.facets[k], mesh.facets[k] + piece.surface.corners, points.begin(),
                   [&](int vertex) { return point_of_vertex[vertex]; });
    if (std::count(points.begin(), points.end(), -1) == 0) piece.surface.add(points.data(), 0);
  }
  piece.values_at_points = space.fetcher(dofs);
  return piece;
}

}  // namespace

FiniteElementModel discretize(const Mesh& mesh, const Scenario& scenario, const ZoneData& zones,
                              const Matrix& sensor_points, const MpiTeam& team) {
  const std::unique_ptr<FunctionSpace> space =
      scenario.body.has_mesh() ? orcon_finite_elements()->make_space(mesh, team.communicator())
                               : std::make_unique<EmptySpace>();
  Element element{mesh, scenario.body.geometry};
  const std::vector<Dofs> partners = seam_partners(*space, element, team);
  for (const Elements* elements : {&mesh.cells, &mesh.seams}) {
    for (int k = 0; k < elements->count(); ++k) {
      select(*space, *elements, k, element);
      space->couple(element.dofs, elements == &mesh.cells ? element.dofs : partners[k]);
    }
  }

  FiniteElementModel model;
  model.team = team;
  Equation equation(mesh, scenario, *space, model);
  std::map<const Zone*, std::vector<Integrand>> integrands;
  for (const std::vector<Zone>* all : {&zones.cells, &zones.facets, &zones.seams}) {
    for (const Zone& zone : *all) {
      for (const Term& term : all_terms()) {
        if (term.in_zone == nullptr) continue;
        if (Integrand own = term.in_zone(zone, equation))
          integrands[&zone].push_back(std::move(own));
      }
    }
  }
  const auto add = [&](const Elements& elements, int k,
                       const std::vector<QuadraturePoint>& points) {
    const bool is_seam = &elements == &mesh.seams;
    const Zone& zone = (is_seam                    ? zones.seams
                        : &elements == &mesh.cells ? zones.cells
                                                   : zones.facets)[elements.zones[k]];
    select(*space, elements, k, element);
    element.points = &points;
    if (is_seam) element.partners = partners[k];
    for (const Integrand& integrand : integrands[&zone]) integrand(element);
    equation.add_zone(zone, element);
  };
  team.together([&] { space->for_each_element(add); });
  model.piece = cut_piece(mesh, *space, zones, team.rank());
  equation.finish_mesh(zones);
  NodeRows rows(scenario, model);
  for (const Term& term : all_terms()) {
    if (term.in_network != nullptr) term.in_network(scenario.body.network, rows);
  }
  rows.finish();
  equation.finish(sensor_points);
  return model;
}

}  // namespace orcon::model
