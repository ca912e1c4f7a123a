#include "model/view/vtk_writer.h"

#include <fmt/format.h>
#include <zlib.h>

#include <boost/beast/core/detail/base64.hpp>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "parallel/files.h"

namespace orcon::model {
namespace {

void append_base64(std::string& text, const void* bytes, std::size_t size) {
  const std::size_t start = text.size();
  text.resize(start + boost::beast::detail::base64::encoded_size(size));
  boost::beast::detail::base64::encode(&text[start], bytes, size);
}

/// A DataArray of one compressed block. Its header gives the block count, the size of a block and
/// of the last one, and the compressed size.
template <typename Container>
void append_array(std::string& text, const std::string& attributes, const Container& values,
                  int level = Z_BEST_SPEED) {
  const uLong size = values.size() * sizeof(*values.data());
  uLongf packed_size = compressBound(size);
  std::vector<Bytef> packed(packed_size);
  if (compress2(packed.data(), &packed_size, reinterpret_cast<const Bytef*>(values.data()), size,
                level) != Z_OK) {
    throw std::runtime_error("cannot compress the output");
  }
  const std::array<std::uint64_t, 4> header{1, size, size, packed_size};
  text += fmt::format("<DataArray {} format=\"binary\">\n", attributes);
  append_base64(text, header.data(), sizeof header);
  append_base64(text, packed.data(), packed_size);
  text += "\n</DataArray>\n";
}

std::string encode_geometry(const MeshPiece& piece) {
  const int corners = piece.cells.corners;
  const bool is_box = corners > piece.dimension + 1;
  std::vector<int> connectivity = piece.cells.vertices;
  // VTK goes round a quadrilateral.
  for (std::size_t k = 0; is_box && k < connectivity.size(); k += 4) {
    std::swap(connectivity[k + 2], connectivity[k + 3]);
  }
  std::vector<std::int64_t> offsets(piece.cells.count());
  for (int k = 0; k < length(offsets); ++k) offsets[k] = (k + 1L) * corners;
  enum CellType : std::uint8_t {
    line = 3,
    triangle = 5,
    quadrilateral = 9,
    tetrahedron = 10,
    hexahedron = 12
  };
  const CellType type = (is_box ? std::array{line, quadrilateral, hexahedron}
                                : std::array{line, triangle, tetrahedron})
                            .at(piece.dimension - 1);
  std::string text = "<CellData>\n";
  append_array(text, R"(type="Int32" Name="region")", piece.cells.zones);
  text += "</CellData>\n<Points>\n";
  append_array(text, R"(type="Float64" NumberOfComponents="3")", piece.points);
  text += "</Points>\n<Cells>\n";
  append_array(text, R"(type="Int32" Name="connectivity")", connectivity);
  append_array(text, R"(type="Int64" Name="offsets")", offsets);
  append_array(text, R"(type="UInt8" Name="types")",
               std::vector<std::uint8_t>(offsets.size(), type));
  return text + "</Cells>\n";
}

}  // namespace

VtkWriter::VtkWriter(const FiniteElementModel& model, const Body& body,
                     std::filesystem::path folder, std::string published_folder)
    : model_(model),
      body_(body),
      folder_(std::move(folder)),
      published_folder_(std::move(published_folder)),
      geometry_(encode_geometry(model.piece)) {}

void VtkWriter::write_frame(int node, double time, const Vector& state, const Vector& desired) {
  const MeshPiece& piece = model_.piece;
  const int count = model_.layout.vertices;
  const Vector actual = piece.values_at_points(state.head(count));
  const Vector wanted = piece.values_at_points(desired);
  std::string& text = frame_;
  text.clear();
  // Temperatures in double precision hardly compress.
  const auto append_field = [&](const std::string& name, const Vector& values) {
    append_array(text, fmt::format(R"(type="Float64" Name="{}")", name), values, Z_NO_COMPRESSION);
  };
  if (model_.team.is_root()) {
    text += fmt::format(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
        "byte_order=\"{}\" "
        "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n",
        __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian");
  }
  text += fmt::format(
      "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData Scalars=\"state\">\n",
      piece.points.size(), piece.cells.count());
  append_field("state", actual);
  append_field("desired_state", wanted);
  append_field("difference", actual - wanted);
  for (int k = 0; k < length(body_.reactions); ++k) {
    const std::string& name = body_.reactions[k].name.value;
    const bool is_taken = name == "state" || name == "desired_state" || name == "difference";
    append_field(is_taken ? "reaction " + name : name,
                 piece.values_at_points(state.segment((1 + k) * count, count)));
  }
  text.append("</PointData>\n").append(geometry_).append("</Piece>\n");
  if (model_.team.rank() + 1 == model_.team.size()) text += "</UnstructuredGrid>\n</VTKFile>\n";

  const std::string name = fmt::format("frame-{:06}.vtu", node);
  write_shared_file(model_.team, folder_ / name, text);
  if (node == 0) data_sets_.clear();
  data_sets_ +=
      fmt::format("<DataSet timestep=\"{}\" file=\"{}/{}\"/>\n", time, published_folder_, name);
}

std::string VtkWriter::series() const {
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n" +
         data_sets_ + "</Collection>\n</VTKFile>\n";
}

}  // namespace orcon::model
