#include "model/mesh/partition.h"

#include <numeric>
#include <unordered_map>

#include "model/fem/library.h"
#include "model/mesh/refinement.h"

namespace orcon::model {
namespace {

/// The cells along a Hilbert curve through a cube, so that the parts are compact in a long or flat
/// domain too.
std::vector<int> hilbert_order(const Mesh& mesh) {
  std::vector<Point> centres(mesh.cells.count());
  Point low{infinity, infinity, infinity};
  double size = 0;
  for (int cell = 0; cell < length(centres); ++cell) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int k = 0; k < mesh.cells.corners; ++k)
        centres[cell][axis] += mesh.vertices[mesh.cells[cell][k]][axis];
      low[axis] = std::min(low[axis], centres[cell][axis]);
    }
  }
  const int axes = std::max(mesh.dimension, 2);
  for (Point& centre : centres) {
    for (int axis = 0; axis < axes; ++axis) size = std::max(size, centre[axis] -= low[axis]);
  }
  const std::vector<std::uint64_t> keys =
      orcon_finite_elements()->hilbert_keys(centres, axes, size);
  std::vector<int> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return keys[a] < keys[b]; });
  return order;
}

void assign_owners(Mesh& mesh, int ranks) {
  const std::vector<int> order = hilbert_order(mesh);
  const Elements unsorted = std::exchange(mesh.cells, {mesh.cells.corners, {}, {}});
  for (const int cell : order) {
    const long id = mesh.cells.count();
    mesh.cell_ids[id] = id;
    mesh.owners[id] = static_cast<int>(id * ranks / length(order));
    mesh.cells.add(unsorted[cell], unsorted.zones[cell]);
  }
}

/// The elements that touch the own cells of a rank.
struct Neighbourhood {
  std::vector<int> cells;
  std::vector<int> facets;
  std::vector<int> seams;
};

std::vector<Neighbourhood> neighbourhoods(const Mesh& mesh, int ranks) {
  // Few vertices have more than one rank.
  std::vector<int> first_rank(mesh.vertices.size(), -1);
  std::unordered_map<int, std::vector<int>> other_ranks;
  std::vector<bool> is_shared(mesh.vertices.size(), false);
  for (std::size_t k = 0; k < mesh.cells.vertices.size(); ++k) {
    const int vertex = mesh.cells.vertices[k];
    const int owner = mesh.owners[k / mesh.cells.corners];
    if (first_rank[vertex] < 0) first_rank[vertex] = owner;
    if (first_rank[vertex] == owner) continue;
    other_ranks[vertex].push_back(owner);
    is_shared[vertex] = true;
  }
  std::vector<Neighbourhood> parts(ranks);
  const auto assign = [&](const Elements& elements, std::vector<int> Neighbourhood::*list) {
    for (int element = 0; element < elements.count(); ++element) {
      const auto add_to = [&](int rank) {
        std::vector<int>& members = parts[rank].*list;
        if (members.empty() || members.back() != element) members.push_back(element);
      };
      for (int k = 0; k < elements.corners; ++k) {
        const int vertex = elements[element][k];
        if (first_rank[vertex] >= 0) add_to(first_rank[vertex]);
        if (!is_shared[vertex]) continue;
        for (const int rank : other_ranks[vertex]) add_to(rank);
      }
    }
  };
  assign(mesh.cells, &Neighbourhood::cells);
  assign(mesh.facets, &Neighbourhood::facets);
  assign(mesh.seams, &Neighbourhood::seams);
  return parts;
}

/// `new_index` is scratch space for all vertices, and holds -1 before and after.
Mesh extract(const Mesh& mesh, const Neighbourhood& part, std::vector<int>& new_index) {
  Mesh piece;
  piece.dimension = mesh.dimension;
  piece.cells.corners = mesh.cells.corners;
  piece.facets.corners = piece.seams.corners = mesh.facets.corners;
  for (const int cell : part.cells) {
    piece.cells.add(mesh.cells[cell], mesh.cells.zones[cell]);
    piece.cell_ids.push_back(mesh.cell_ids[cell]);
    piece.owners.push_back(mesh.owners[cell]);
  }
  for (const int facet : part.facets)
    piece.facets.add(mesh.facets[facet], mesh.facets.zones[facet]);
  for (const int seam : part.seams) {
    piece.seams.add(mesh.seams[seam], mesh.seams.zones[seam]);
    piece.seam_ids.push_back(mesh.seam_ids[seam]);
  }
  std::vector<int> used;
  for (Elements* elements : {&piece.cells, &piece.facets, &piece.seams}) {
    for (int& vertex : elements->vertices) {
      if (new_index[vertex] < 0) {
        new_index[vertex] = length(used);
        used.push_back(vertex);
        piece.vertices.push_back(mesh.vertices[vertex]);
      }
      vertex = new_index[vertex];
    }
  }
  for (const int vertex : used) new_index[vertex] = -1;
  return piece;
}

/// Calls `transfer` on each array of a mesh.
template <typename Transfer>
void for_each_array(Mesh& mesh, Transfer transfer) {
  std::vector<int> shape{mesh.dimension, mesh.cells.corners, mesh.facets.corners};
  transfer(shape);
  std::tie(mesh.dimension, mesh.cells.corners, mesh.facets.corners) =
      std::tie(shape[0], shape[1], shape[2]);
  mesh.seams.corners = mesh.facets.corners;
  transfer(mesh.vertices);
  for (Elements* elements : {&mesh.cells, &mesh.facets, &mesh.seams}) {
    transfer(elements->vertices);
    transfer(elements->zones);
  }
  transfer(mesh.cell_ids);
  transfer(mesh.owners);
  transfer(mesh.seam_ids);
}

constexpr int mesh_tag = static_cast<int>(MpiTeam::Topic::mesh);

template <typename Item>
int words_per_item(const std::vector<Item>& /*array*/) {
  constexpr int bytes_per_word = 4;
  return static_cast<int>(sizeof(Item)) / bytes_per_word;
}

Mesh scatter(const Mesh& whole, const MpiTeam& team) {
  Mesh own;
  if (!team.is_root()) {
    for_each_array(own, [&](auto& array) {
      MPI_Status status;
      MPI_Probe(0, mesh_tag, team.communicator(), &status);
      int words = 0;
      MPI_Get_count(&status, MPI_INT32_T, &words);
      array.resize(words / words_per_item(array));
      MPI_Recv(array.data(), words, MPI_INT32_T, 0, mesh_tag, team.communicator(),
               MPI_STATUS_IGNORE);
    });
    return own;
  }
  const std::vector<Neighbourhood> parts = neighbourhoods(whole, team.size());
  std::vector<int> scratch(whole.vertices.size(), -1);
  for (int rank = team.size() - 1; rank > 0; --rank) {
    Mesh piece = extract(whole, parts[rank], scratch);
    for_each_array(piece, [&](const auto& array) {
      MPI_Send(array.data(), length(array) * words_per_item(array), MPI_INT32_T, rank, mesh_tag,
               team.communicator());
    });
  }
  return extract(whole, parts[0], scratch);
}

}  // namespace

Mesh distribute(Mesh whole, int refinements, const MpiTeam& team) {
  constexpr long cells_per_rank = 100;
  if (team.is_root()) {
    if (!whole.is_simplicial()) orcon_finite_elements()->align_edges(whole);
    for (; refinements > 0 && whole.cells.count() < cells_per_rank * team.size(); --refinements) {
      whole = refined(whole);
    }
    assign_owners(whole, team.size());
  }
  MPI_Bcast(&refinements, 1, MPI_INT, 0, team.communicator());
  Mesh own = scatter(std::exchange(whole, {}), team);
  for (; refinements > 0; --refinements) {
    const Mesh fine = refined(own);
    std::vector<int> scratch(fine.vertices.size(), -1);
    own = extract(fine, neighbourhoods(fine, team.size())[team.rank()], scratch);
  }
  return own;
}

void broadcast(Regions& regions, const MpiTeam& team) {
  std::vector<int> counts{regions.dimension, regions.are_entities ? 1 : 0, length(regions.groups),
                          length(regions.cell_zones), length(regions.facet_zones)};
  team.broadcast(counts);
  regions.dimension = counts[0];
  regions.are_entities = counts[1] != 0;
  regions.groups.resize(counts[2]);
  regions.cell_zones.resize(counts[3]);
  regions.facet_zones.resize(counts[4]);
  for (Group& group : regions.groups) {
    std::vector<long> own{group.dimension, group.number, group.elements, group.interior_faces,
                          group.loose_faces};
    team.broadcast(own);
    team.broadcast(group.name);
    group = {
        static_cast<int>(own[0]), static_cast<int>(own[1]), group.name, own[2], own[3], own[4]};
  }
  for (auto* zones : {&regions.cell_zones, &regions.facet_zones}) {
    for (std::vector<int>& zone : *zones) team.broadcast(zone);
  }
  team.broadcast(regions.outer_zones);
}

}  // namespace orcon::model
