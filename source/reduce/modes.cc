#include "reduce/modes.h"

#include "reduce/reduced_model.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// A mode's responses after a time in which it decays by exp(-x): to its start, to a constant load
/// over that time, and to a load that grows as the time over that time squared.
std::array<double, 3> exact_responses(double x) {
  // Below this the series is exact to rounding, and above it the formula loses three digits at
  // most.
  constexpr double small = 0.05;
  // Subnormal numbers are slow.
  constexpr double fully_decayed = 100;
  if (x >= small) {
    const double kept = x < fully_decayed ? std::exp(-x) : 0;
    return {kept, (1 - kept) / x, (1 - (1 - kept) / x) / x};
  }
  double ramp = 0;
  for (int k = 10; k >= 2; --k) ramp = (1 - x * ramp) / k;
  return {std::exp(-x), 1 - x * ramp, ramp};
}

template <int points>
void add_gauss_rule(double from, double to, std::vector<double>& shares,
                    std::vector<double>& weights) {
  using Rule = boost::math::quadrature::gauss<double, points>;
  for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
    for (const double side : {-1, 1}) {
      shares.push_back(from + (to - from) * (1 + side * Rule::abscissa().at(k)) / 2);
      weights.push_back((to - from) * Rule::weights().at(k) / 2);
    }
  }
}

}  // namespace

Modes::Modes(const Projection& projection, int size, const Scenario& scenario)
    : followed(followed_controls(projection.lifted, scenario.controls)) {
  using lapack::Transposed;
  const int lifts = length(projection.lifted);
  const int controls = length(scenario.controls);
  const int own = size - lifts;
  const int all = length(followed) + own;
  rates = Vector::Zero(all);
  loads = Matrix::Zero(all, controls);
  vectors = Matrix::Zero(size, all);
  vectors.topLeftCorner(lifts, lifts).setIdentity();
  for (int k = 0; k < length(followed); ++k) loads(k, followed[k]) = 1;
  if (own > 0) {
    std::pair<Vector, Matrix> unshared;
    auto& [eigenvalues, eigenvectors] = projection.spectra ? (*projection.spectra)[size] : unshared;
    if (eigenvalues.size() == 0) {
      eigenvectors = projection.stiffness.block(lifts, lifts, own, own);
      eigenvalues = lapack::diagonalize(eigenvectors);
    }
    rates.tail(own) = eigenvalues.cwiseMax(0);
    loads.bottomRows(own) = eigenvectors.transpose() * projection.loads.middleRows(lifts, own);
    vectors.bottomRightCorner(own, own) = eigenvectors;
  }
  observed_mass = lapack::product(
      vectors, lapack::product(projection.observed_mass.topLeftCorner(size, size), vectors),
      Transposed::left);
  // With one material that is observed everywhere this is diagonal, and so it stays sparse.
  const Matrix diagonal = observed_mass.diagonal().asDiagonal();
  if (lifts == 0 && (observed_mass - diagonal).norm() <= 1e-12 * diagonal.norm())
    observed_mass = diagonal;
  sensors = projection.sensors.leftCols(size) * vectors;
  tracked = steadily_tracked = scenario.weights.state * observed_mass;
  for (int k = 0; k < length(scenario.sensors); ++k) {
    if (scenario.sensors[k].weight == 0) continue;
    const Matrix square = scenario.sensors[k].weight * sensors.row(k).transpose() * sensors.row(k);
    tracked += square;
    if (!scenario.sensors[k].varying_weight) steadily_tracked += square;
  }
}

std::array<Matrix, 3> IntervalMap::responses(const Vector& shares) const {
  std::array<Matrix, 3> all;
  all.fill(Matrix(modes_.count(), shares.size()));
  for (int q = 0; q < length(shares); ++q) {
    const double share = shares[q];
    for (int mode = 0; mode < modes_.count(); ++mode) {
      const double x = modes_.rates[mode] * duration_;
      std::array<double, 3> own{0, 1 - share, share};
      if (mode >= length(modes_.followed) && scheme_ == Scheme::crank_nicolson) {
        const double gain = share / (1 + x / 2);
        own = {1 - x * gain, gain * duration_ / 2, gain * duration_ / 2};
      } else if (mode >= length(modes_.followed)) {
        const auto [kept, constant, ramp] = exact_responses(x * share);
        own = {kept, duration_ * share * (constant - share * ramp),
               duration_ * share * share * ramp};
      }
      for (int k = 0; k < 3; ++k) all.at(k)(mode, q) = own.at(k);
    }
  }
  return all;
}

std::pair<Vector, Vector> IntervalMap::quadrature() const {
  if (scheme_ == Scheme::crank_nicolson) {
    const double offset = 0.5 / std::sqrt(3.0);
    return {to_vector({0.5 - offset, 0.5 + offset}), Vector::Constant(2, duration_ / 2)};
  }
  // The parts halve toward the start, until the fastest mode changes little in the first.
  constexpr int points = 10;
  std::vector<double> shares;
  std::vector<double> weights;
  double end = 1;
  for (; end * duration_ * max_norm(modes_.rates) > 2; end /= 2)
    add_gauss_rule<points>(end / 2, end, shares, weights);
  add_gauss_rule<points>(0, end, shares, weights);
  return {to_vector(shares), duration_ * to_vector(weights)};
}

Matrix IntervalMap::Map::operator()(const lapack::In& u) const {
  Matrix modes = decay.asDiagonal() * u.topRows(decay.size());
  lapack::multiply(modes, gain, u.bottomRows(gain.cols()), lapack::Transposed::none, 1, 1);
  return modes;
}

IntervalMap::Map IntervalMap::at(double share) const {
  const auto [kept, from_start, from_end] = responses(Vector::Constant(1, share));
  Map map{kept, Matrix(modes_.count(), 2 * modes_.loads.cols())};
  map.gain << from_start.asDiagonal() * modes_.loads, from_end.asDiagonal() * modes_.loads;
  return map;
}

Matrix IntervalMap::gram(const Matrix& weights) const {
  const Matrix& loads = modes_.loads;
  const std::array<long, 4> starts{0, loads.rows(), loads.rows() + loads.cols(),
                                   loads.rows() + 2 * loads.cols()};
  const auto [shares, lengths] = quadrature();
  const std::array<Matrix, 3> parts = responses(shares);
  Matrix whole = Matrix::Zero(starts[3], starts[3]);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      Matrix block = weights.cwiseProduct(lapack::product(parts.at(i) * lengths.asDiagonal(),
                                                          parts.at(j), lapack::Transposed::right));
      if (i > 0) block = loads.transpose() * block;
      if (j > 0) block = block * loads;
      whole.block(starts.at(i), starts.at(j), block.rows(), block.cols()) = block;
    }
  }
  return whole.selfadjointView<Eigen::Lower>();
}

Matrix IntervalMap::pull(const Matrix& starts, const Matrix& ends) const {
  const Matrix& loads = modes_.loads;
  const auto [shares, lengths] = quadrature();
  const Vector late = lengths.cwiseProduct(shares);
  std::array<Matrix, 3> parts = responses(shares);
  for (Matrix& part : parts) {
    const Vector of_start = part * (lengths - late);
    const Vector of_end = part * late;
    part = of_start.asDiagonal() * starts + of_end.asDiagonal() * ends;
  }
  Matrix forces(loads.rows() + 2 * loads.cols(), starts.cols());
  forces << parts[0], loads.transpose() * parts[1], loads.transpose() * parts[2];
  return forces;
}

}  // namespace orcon::reduce
