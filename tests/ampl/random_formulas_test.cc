// Random .nl files against an evaluation that shares nothing with orcon's.

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "support/heat.h"

namespace orcon::tests {
namespace {

constexpr int nl_variables = 3;
constexpr int nl_rows = 2;

/// A value with its first and second derivatives.
struct Jet {
  double value = 0;
  Eigen::Vector3d slope = Eigen::Vector3d::Zero();
  Eigen::Matrix3d bend = Eigen::Matrix3d::Zero();

  [[nodiscard]] Jet through(double f, double first, double second) const {
    return {f, first * slope, first * bend + second * slope * slope.transpose()};
  }
  Jet operator+(const Jet& other) const {
    return {value + other.value, slope + other.slope, bend + other.bend};
  }
  Jet operator*(const Jet& other) const {
    const Eigen::Matrix3d mixed = slope * other.slope.transpose();
    return {value * other.value, value * other.slope + other.value * slope,
            value * other.bend + other.value * bend + mixed + mixed.transpose()};
  }
};

/// A formula's records, and its jet at each of the points.
struct NlTerm {
  std::string text;
  std::vector<Jet> jets;
};

class RandomNlFile {
 public:
  RandomNlFile(unsigned seed, bool is_quadratic) : random_(seed), is_quadratic_(is_quadratic) {
    for (Vector& point : points) point = Vector::NullaryExpr(nl_variables, [&] { return real(); });
    std::string segments;
    std::array<int, 5> counts{};
    // Defined variables serve everywhere, in rows, in objectives, in one row, or in one objective.
    const auto define = [&](int kind, int user, std::vector<NlTerm>& known) {
      for (int left = whole(3); left > 0; --left) {
        const int index = nl_variables + std::accumulate(counts.begin(), counts.end(), 0);
        ++counts.at(kind);
        NlTerm own = formula(2, known, is_quadratic_ ? 1 + whole(2) : 9);
        const bool has_line = whole(2) == 0;
        segments += fmt::format("V{} {} {}\n", index, has_line ? 1 : 0, user);
        const std::string body = own.text;
        if (has_line) {
          const int j = whole(nl_variables);
          const double factor = real();
          segments += fmt::format("{} {}\n", j, factor);
          own = joined("", {own, product(number(factor), variable(j))},
                       [](auto a) { return a[0] + a[1]; });
        }
        segments += body;
        own.text = fmt::format("v{}\n", index);
        known.push_back(own);
      }
    };
    std::vector<NlTerm> everywhere;
    define(0, 0, everywhere);
    std::array known{everywhere, everywhere};
    define(1, 0, known[0]);
    define(2, 0, known[1]);
    for (int k = 0; k <= nl_rows; ++k) {
      std::vector<NlTerm> own = known.at(k < nl_rows ? 0 : 1);
      define(k < nl_rows ? 3 : 4, k + 1, own);
      NlTerm& function =
          functions.emplace_back(formula(3, own, !is_quadratic_ ? 9 : (k < nl_rows ? 1 : 2)));
      segments += (k < nl_rows ? fmt::format("C{}\n", k) : "O0 0\n") + function.text;
    }
    const std::string all_variables = " 3\n0 0\n1 0\n2 0\n";
    text = fmt::format(
        "g3 1 1 0\n3 2 1 0 0\n2 1\n0 0\n3 3 3\n0 0 0 1\n0 0 0 0 0\n6 3\n0 0\n{0}\n{1}"
        "r\n1 0\n1 0\nb\n3\n3\n3\nk2\n2\n4\nJ0{2}J1{2}G0{2}",
        fmt::join(counts, " "), segments, all_variables);
  }

  std::array<Vector, 3> points;
  /// The rows, and then the objective.
  std::vector<NlTerm> functions;
  std::string text;

 private:
  int whole(int end) { return static_cast<int>(random_() % end); }
  double real() { return static_cast<double>(random_() % 4'000'001) / 1e6 - 2; }

  template <typename Rule>
  NlTerm joined(const std::string& head, const std::vector<NlTerm>& operands, const Rule& rule) {
    NlTerm term{head, {}};
    for (const NlTerm& operand : operands) term.text += operand.text;
    for (int k = 0; k < length(points); ++k) {
      std::vector<Jet> jets;
      jets.reserve(operands.size());
      for (const NlTerm& operand : operands) jets.push_back(operand.jets[k]);
      term.jets.push_back(rule(jets));
    }
    return term;
  }
  NlTerm number(double value) {
    return joined(fmt::format("n{}\n", value), {}, [&](auto) { return Jet{value}; });
  }
  NlTerm variable(int j) {
    NlTerm term{fmt::format("v{}\n", j), {}};
    for (const Vector& x : points) term.jets.push_back({x[j], Eigen::Vector3d::Unit(j)});
    return term;
  }
  NlTerm product(const NlTerm& a, const NlTerm& b) {
    return joined("o2\n", {a, b}, [](auto jets) { return jets[0] * jets[1]; });
  }

  /// 1 or 0.
  NlTerm test(int depth, const std::vector<NlTerm>& known) {
    const auto truth = [](bool holds) { return Jet{holds ? 1.0 : 0.0}; };
    const int kind = whole(depth > 0 ? 7 : 4);
    if (kind == 6)
      return joined("o34\n", {test(depth - 1, known)},
                    [&](auto a) { return truth(a[0].value == 0); });
    if (kind >= 4) {
      return joined(
          kind == 4 ? "o20\n" : "o21\n", {test(depth - 1, known), test(depth - 1, known)},
          [&](auto a) { return truth(a[0].value + a[1].value > (kind == 4 ? 0.5 : 1.5)); });
    }
    return joined(fmt::format("o{}\n", std::array{22, 23, 28, 29}.at(kind)),
                  {formula(depth, known, 9), number(real())},
                  [&](auto a) { return truth((a[0].value < a[1].value) == (kind < 2)); });
  }

  /// Of this degree, apart from that of the defined variables. Above 2 it may be anything.
  NlTerm formula(int depth, const std::vector<NlTerm>& known, int degree) {
    if (depth == 0) {
      const int kind = whole(6);
      if (kind == 0) return number(real());
      return kind < 3 || known.empty() ? variable(whole(nl_variables))
                                       : known[whole(length(known))];
    }
    const auto part = [&](int own) { return formula(whole(depth), known, own); };
    const int lower = degree > 2 ? degree : 1;
    switch (whole(degree > 2 ? 15 : (degree == 2 ? 7 : 5))) {
      case 0:
        return joined("o0\n", {part(degree), part(degree)}, [](auto a) { return a[0] + a[1]; });
      case 1:
        return joined("o1\n", {part(degree), part(degree)},
                      [](auto a) { return a[0] + Jet{-1} * a[1]; });
      case 2:
        return joined("o54\n3\n", {part(degree), part(degree), part(degree)},
                      [](auto a) { return a[0] + a[1] + a[2]; });
      case 3:
        return joined("o16\n", {part(degree)}, [](auto a) { return Jet{-1} * a[0]; });
      case 4:
        return product(number(real()), part(degree));
      case 5:
        return product(part(lower), part(lower));
      case 6:
        return joined("o5\n", {part(lower), number(2)}, [](auto a) { return a[0] * a[0]; });
      case 7:
        return joined("o41\n", {part(degree)}, [](auto a) {
          const double v = a[0].value;
          return a[0].through(std::sin(v), std::cos(v), -std::sin(v));
        });
      case 8:
        return joined("o49\n", {part(degree)}, [](auto a) {
          const double v = a[0].value;
          return a[0].through(std::atan(v), 1 / (1 + v * v), -2 * v / std::pow(1 + v * v, 2));
        });
      case 9: {
        const NlTerm square =
            joined("o5\n", {part(degree), number(2)}, [](auto a) { return a[0] * a[0]; });
        const NlTerm divisor =
            joined("o0\n", {square, number(1)}, [](auto a) { return a[0] + a[1]; });
        return joined("o3\n", {part(degree), divisor}, [](auto a) {
          const double v = a[1].value;
          return a[0] * a[1].through(1 / v, -1 / (v * v), 2 / (v * v * v));
        });
      }
      case 10:
        return joined("o15\n", {part(degree)},
                      [](auto a) { return Jet{a[0].value < 0 ? -1.0 : 1.0} * a[0]; });
      case 11: {
        const bool is_max = whole(2) == 0;
        return joined(is_max ? "o12\n2\n" : "o11\n2\n",
                      {part(degree), product(number(real()), part(degree))},
                      [&](auto a) { return a[(a[0].value > a[1].value) == is_max ? 0 : 1]; });
      }
      case 12:
        return test(depth - 1, known);
      default:
        return joined("o35\n", {test(depth - 1, known), part(degree), part(degree)},
                      [](auto a) { return a[a[0].value != 0 ? 1 : 2]; });
    }
  }

  std::mt19937 random_;
  bool is_quadratic_;
};

}  // namespace

TEST(NlModel, HasTheValuesAndTheDerivativesOfRandomFiles) {
  int quadratic = 0;
  for (unsigned seed = 0; seed < 3000 && !HasFailure(); ++seed) {
    const RandomNlFile file(seed, seed % 3 == 0);
    SCOPED_TRACE(fmt::format("seed {}:\n{}", seed, file.text));
    const AmplProblem problem("random.nl", read_nl(file.text, "random.nl"), {}, {});
    EXPECT_FALSE(problem.has_doubtful_derivatives);
    quadratic += problem.structure().quadratic ? 1 : 0;
    const Vector weights = to_vector({0.7, -1.3, 1});
    for (int k = 0; k < length(file.points); ++k) {
      const Vector& x = file.points.at(k);
      Vector values(nl_rows + 1);
      Matrix slopes(nl_rows + 1, nl_variables);
      values << problem.rows(x), problem.objective(x);
      slopes << Matrix(jacobian_matrix(problem, x)), problem.gradient(x).transpose();
      Matrix bend = Matrix::Zero(nl_variables, nl_variables);
      for (int row = 0; row <= nl_rows; ++row) {
        const Jet& jet = file.functions[row].jets[k];
        EXPECT_NEAR(values[row], jet.value, 1e-10 * (1 + std::abs(jet.value))) << row;
        EXPECT_LT((slopes.row(row).transpose() - jet.slope).norm(), 1e-9 * (1 + jet.slope.norm()))
            << row;
        bend += weights[row] * jet.bend;
      }
      EXPECT_LT((Matrix(hessian_matrix(problem, x, weights.head(nl_rows))) - bend).norm(),
                1e-8 * (1 + bend.norm()));
    }
  }
  EXPECT_GT(quadratic, 100);
}

TEST(NlOperators, HaveTheDerivativesOfTheirDifferences) {
  constexpr double step = 1e-6;
  std::vector<int> codes{2, 3, 5, 6};
  for (int code = 37; code <= 53; ++code) codes.push_back(code);
  for (const int code : codes) {
    const int count = code < 37 || code == 48 ? 2 : 1;
    const auto at = [&](int operand, double shift) {
      std::array operands{code == 52 ? 1.6 : 0.6, 0.35};
      operands.at(operand) += shift;
      std::array<double, 2> slopes{};
      Bends bends{};
      const double value =
          evaluate(static_cast<NlOperator>(code), operands.data(), count, slopes.data(), bends);
      return std::tuple(value, slopes, bends);
    };
    const auto [value, slopes, bends] = at(0, 0);
    for (int i = 0; i < count; ++i) {
      const auto above = at(i, step);
      const auto below = at(i, -step);
      EXPECT_NEAR(slopes.at(i), (std::get<0>(above) - std::get<0>(below)) / (2 * step), 1e-7)
          << code;
      for (int j = 0; j < count; ++j)
        EXPECT_NEAR(bends.at(i + j),
                    (std::get<1>(above).at(j) - std::get<1>(below).at(j)) / (2 * step), 1e-6)
            << code;
    }
  }
}

TEST(NlOperators, APiecewiseLinearTermIsZeroAtZero) {
  for (const auto& [x, value, slope] :
       {std::array{0.0, 0.0, 2.0}, {-3.0, 0.0, -1.0}, {5.0, 8.5, 0.5}}) {
    const std::array operands{-1.0, -1.0, 2.0, 4.0, 0.5, x};
    std::array<double, 6> slopes{};
    Bends bends{};
    EXPECT_EQ(evaluate(NlOperator::piecewise, operands.data(), 6, slopes.data(), bends), value);
    EXPECT_EQ(slopes[5], slope);
  }
}

TEST(AmplProblem, RestsNoProofOnAFormThatMissesItsValues) {
  // In double precision ((x + 1e12)^2 - 1e24) - 2e12 x is not the x^2 that its derivatives promise.
  const std::string text =
      "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n"
      "O0 0\no1\no5\no0\nv0\nn1e12\nn2\nn1e24\nb\n3\nk0\nG0 1\n0 -2e12\n";
  const AmplProblem problem("cancel.nl", read_nl(text, "cancel.nl"), {}, {});
  EXPECT_TRUE(problem.has_doubtful_derivatives);
  EXPECT_FALSE(problem.structure().quadratic);
}

}  // namespace orcon::tests
