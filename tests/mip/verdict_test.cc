#include <fmt/format.h>

#include <cstdlib>
#include <numeric>

#include "mip/rational_enumeration.h"
#include "support/problems.h"

namespace orcon::tests {
namespace {

/// A problem whose weights and gains span 16 orders of magnitude, with large offsets and nearly
/// parallel rows, as a user would type it and in rational numbers.
class HardProblem {
 public:
  explicit HardProblem(unsigned int seed) : random_(seed), count_(whole(2, 4)) {
    const bool has_gains = whole(0, 2) == 0;
    for (int k = 0; k < count_; ++k) {
      names += fmt::format("{}x{}", k > 0 ? "," : "", k);
      gains_.push_back(has_gains ? whole(-8, 8) : 0);
    }
    offset_ = whole(0, 3) == 0 ? whole(1, 9) : 0;
    add_objective();
    for (int k = whole(1, 3); k > 0; --k) add_clause(whole(0, 5) == 0 ? 3 : 2);
    for (int k = whole(0, 2); k > 0; --k) add_clause(1);
  }

  std::string names;
  std::string objective;
  std::string constraints;
  enumeration::Program program;

 private:
  struct Decimal {
    long digits = 0;
    int exponent = 0;

    [[nodiscard]] std::string text() const { return fmt::format("{}e{}", digits, exponent); }
    [[nodiscard]] mpq_class number() const {
      const mpq_class power("1" + std::string(std::abs(exponent), '0'));
      return exponent < 0 ? mpq_class(digits / power) : mpq_class(digits * power);
    }
  };
  using Row = std::vector<Decimal>;

  int whole(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }

  Row fresh_row() {
    Row row;
    for (const int gain : gains_) row.push_back({whole(0, 2) == 0 ? 0 : whole(-9, 9), gain});
    Decimal& sure = row[whole(0, count_ - 1)];
    if (sure.digits == 0) sure.digits = 1;
    row.push_back({whole(-9, 9), whole(0, 1) * offset_});
    return row;
  }

  Row next_row() {
    if (rows_.empty() || whole(0, 2) > 0) return rows_.emplace_back(fresh_row());
    Row row = rows_[whole(0, length(rows_) - 1)];
    const int sign = whole(0, 1) == 0 ? 1 : -1;
    for (Decimal& entry : row) entry.digits *= sign;
    row.back().digits += whole(-2, 2);
    Decimal& tilted = row[whole(0, count_ - 1)];
    for (int k = whole(3, 12); k > 0; --k) tilted = {10 * tilted.digits, tilted.exponent - 1};
    tilted.digits += whole(-1, 1);
    return row;
  }

  enumeration::Affine state(const Row& row, std::string& text) const {
    enumeration::Affine numbers;
    for (int k = 0; k <= count_; ++k) {
      numbers.push_back(row[k].number());
      text += k < count_ ? fmt::format("{}*x{} + ", row[k].text(), k) : row[k].text();
    }
    return numbers;
  }

  void add_objective() {
    for (int k = whole(count_ - 1, count_ + 1); k > 0; --k) {
      const Decimal weight{whole(1, 9), whole(0, 1) * whole(-16, 0)};
      objective += weight.text() + "*(";
      program.squares.push_back({weight.number(), state(next_row(), objective)});
      objective += ")^2 + ";
    }
    Row linear = whole(0, 3) == 0 ? fresh_row() : Row(count_ + 1);
    const int weight = whole(-16, 0);
    for (int k = 0; k < count_; ++k) linear[k].exponent += weight;
    program.linear = state(linear, objective);
  }

  void add_clause(int alternatives) {
    std::vector<enumeration::Affine>& clause = program.clauses.emplace_back();
    for (int k = 0; k < alternatives; ++k) {
      clause.push_back(state(next_row(), constraints));
      constraints += k + 1 < alternatives ? " <= 0 or " : " <= 0; ";
    }
  }

  std::mt19937 random_;
  int count_;
  /// Powers of ten.
  std::vector<int> gains_;
  int offset_ = 0;
  std::vector<Row> rows_;
};

bool is_proven_unbounded(const Result& result) {
  return result.message.find("is unbounded") != std::string::npos;
}

/// What is false in a result, or nothing.
std::string falsehood_in(const Result& result, const enumeration::Truth& truth) {
  if (result.status == Status::infeasible) return truth.is_feasible ? "it is feasible" : "";
  const bool is_unbounded = truth.is_feasible && !truth.minimum;
  if (is_proven_unbounded(result)) return is_unbounded ? "" : "it is not unbounded";
  if (is_unbounded) return result.lower_bound ? "it has no lower bound" : "";
  if (!truth.minimum) return result.status == Status::optimal ? "it is infeasible" : "";
  const double minimum = truth.minimum->get_d();
  const double size = std::abs(minimum);
  // The gap that the manual calls rounding.
  constexpr double rounding = 1e-9;
  if (result.lower_bound && *result.lower_bound > minimum + rounding * (1 + size))
    return fmt::format("the bound {} exceeds {}", *result.lower_bound, minimum);
  if (result.status == Status::optimal &&
      std::abs(result.objective - minimum) > Options().relative_gap * size + rounding)
    return fmt::format("the minimum is {}, not {}", minimum, result.objective);
  return "";
}

/// How many problems get no proof. ORCON_PROBLEMS in the environment sets their number.
/// Idle variables make each larger without changing its answer.
int left_open(int idle_variables) {
  const char* wanted = std::getenv("ORCON_PROBLEMS");
  const int count = wanted == nullptr ? 200 : std::stoi(wanted);
  std::vector<int> seeds(count);
  std::iota(seeds.begin(), seeds.end(), 0);
  // These leave a sliver between two rows, within the tolerance of each.
  seeds = united(seeds, {2992, 3014, 7013});
  std::map<std::string, int> verdicts;
  for (const int seed : seeds) {
    HardProblem problem(seed);
    for (int k = 0; k < idle_variables; ++k) {
      problem.names += fmt::format(",y{}", k);
      problem.objective += fmt::format(" + y{}^2", k);
    }
    const Instance instance = algebraic(problem.names, problem.objective, problem.constraints);
    const Result result = solved(instance, proving());
    EXPECT_EQ(falsehood_in(result, truth_of(problem.program)), "")
        << "seed " << seed << ": " << problem.objective << "\n"
        << problem.constraints;
    const bool is_final = result.status == Status::optimal || result.status == Status::infeasible;
    ++verdicts[is_proven_unbounded(result) ? "unbounded"
                                           : (is_final ? to_string(result.status) : "open")];
  }
  for (const auto& [verdict, number] : verdicts) fmt::print("{}: {}\n", verdict, number);
  return verdicts["open"];
}

}  // namespace

TEST(Verdicts, AgreeWithRationalEnumeration) { EXPECT_EQ(left_open(0), 0); }

TEST(Verdicts, AgreeWithItWhereDoublePrecisionGoesFirst) { EXPECT_EQ(left_open(70), 0); }

}  // namespace orcon::tests
