#include "model/view/picture.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace orcon::model {
namespace {

constexpr int most_columns = 600;
constexpr int most_rows = 340;
/// A body that is more slender than this is stretched, so that its layers show.
constexpr double most_slender = 6;

/// Its rows point to the right, upward and at the viewer.
Eigen::Matrix3d view_of(int dimension) {
  if (dimension < 3) return Eigen::Matrix3d::Identity();
  constexpr double turn = M_PI / 6;
  constexpr double tilt = M_PI / 3;
  return (Eigen::AngleAxisd(-tilt, Eigen::Vector3d::UnitX()) *
          Eigen::AngleAxisd(-turn, Eigen::Vector3d::UnitZ()))
      .toRotationMatrix();
}

/// Of the columns of all ranks.
Eigen::AlignedBox3d box_of(const Eigen::Matrix3Xd& points, const MpiTeam& team) {
  Matrix corners(3, 2);
  corners << -points.rowwise().minCoeff(), points.rowwise().maxCoeff();
  corners = team.max(corners);
  return {Eigen::Vector3d(-corners.col(0)), Eigen::Vector3d(corners.col(1))};
}

struct Canvas {
  Canvas(int rows, int columns)
      : nearness(Matrix::Constant(rows, columns, -infinity)), values(nearness), tones(nearness) {}

  /// Each column is a corner's place in pixels, its nearness and its value.
  void draw_triangle(const Eigen::Matrix<double, 4, 3>& corners, double tone) {
    const auto first = [&](int axis) {
      return std::max(std::lround(std::ceil(corners.row(axis).minCoeff())), 0L);
    };
    const auto last = [&](int axis, long count) {
      return std::min(std::lround(std::floor(corners.row(axis).maxCoeff())), count - 1);
    };
    Eigen::Matrix3d frame = corners.topRows(3);
    frame.row(2).setOnes();
    const Eigen::Matrix3d inverse = frame.inverse();
    for (long column = first(0); column <= last(0, values.cols()); ++column) {
      for (long row = first(1); row <= last(1, values.rows()); ++row) {
        const Eigen::Vector3d shares =
            inverse * Eigen::Vector3d(static_cast<double>(column), static_cast<double>(row), 1);
        const double near = corners.row(2).dot(shares);
        if (!(shares.array() >= -1e-6).all() || !(near > nearness(row, column))) continue;
        nearness(row, column) = near;
        values(row, column) = corners.row(3).dot(shares);
        tones(row, column) = tone;
      }
    }
  }

  Matrix nearness;
  Matrix values;
  Matrix tones;
};

void draw_elements(Canvas& canvas, const MeshPiece& piece, const Eigen::Matrix4Xd& points) {
  // Faces that meet at 20 degrees or so then differ by 1.
  const Eigen::Vector3d light(1, 3, 2);
  const Elements& elements = piece.dimension == 3 ? piece.surface : piece.cells;
  for (int k = 0; k < elements.count(); ++k) {
    const int* vertices = elements[k];
    for (int first = 0; first < (elements.corners == 4 ? 2 : 1); ++first) {
      Eigen::Matrix<double, 4, 3> corners;
      for (int c = 0; c < 3; ++c)
        corners.col(c) = points.col(vertices[std::min(first + c, elements.corners - 1)]);
      // A line is the base of a triangle.
      if (piece.dimension == 1) corners(1, 2) += 1;
      const Eigen::Matrix3d places = corners.topRows(3);
      const Eigen::Vector3d normal =
          (places.col(1) - places.col(0)).cross(places.col(2) - places.col(0)).normalized();
      canvas.draw_triangle(corners, piece.dimension == 3
                                        ? std::copysign(1.0, normal[2]) * light.dot(normal)
                                        : elements.zones[k]);
    }
  }
}

}  // namespace

FieldPicture draw_field(const FiniteElementModel& model, const Vector& state) {
  const MeshPiece& piece = model.piece;
  const MpiTeam& team = model.team;
  const Eigen::Map<const Eigen::Matrix3Xd> places(piece.points[0].data(), 3, length(piece.points));
  FieldPicture picture;
  picture.dimension = piece.dimension;
  const Eigen::AlignedBox3d body = box_of(places, team);
  std::copy_n(body.min().data(), 3, picture.low.begin());
  std::copy_n(body.max().data(), 3, picture.high.begin());

  Eigen::Matrix3Xd seen = view_of(piece.dimension) * places;
  if (piece.dimension == 2) {
    const double slenderness = body.sizes()[0] / body.sizes()[1];
    picture.stretch = slenderness / std::clamp(slenderness, 1 / most_slender, most_slender);
    seen.row(1) *= picture.stretch;
  }
  const Eigen::AlignedBox3d box = box_of(seen, team);
  const double pixel = std::max(box.sizes()[0] / most_columns, box.sizes()[1] / most_rows);
  const auto pixels = [&](int axis) {
    return std::max(static_cast<int>(std::lround(box.sizes()[axis] / pixel)), 1);
  };
  Eigen::Matrix4Xd points(4, seen.cols());
  points << (seen.row(0).array() - box.min()[0]) / pixel - 0.5,
      (box.max()[1] - seen.row(1).array()) / pixel - 0.5, seen.row(2) / pixel,
      piece.values_at_points(state).transpose();
  if (piece.dimension == 1) points.row(1).setZero();

  Canvas canvas(pixels(1), pixels(0));
  draw_elements(canvas, piece, points);
  const Matrix nearest = team.max(canvas.nearness);
  const auto is_seen = canvas.nearness.array() == nearest.array();
  picture.values =
      (nearest.array() > -infinity).select(team.max(is_seen.select(canvas.values, -infinity)), NAN);
  picture.tones = team.max(is_seen.select(canvas.tones, -infinity));
  return picture;
}

}  // namespace orcon::model
