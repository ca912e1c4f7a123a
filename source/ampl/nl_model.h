#pragma once

#include <orcon/problem.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

struct ASL;

namespace orcon::ampl {

/// What goes into a .sol file. Each vector may be empty.
struct Solution {
  std::string message;
  /// AMPL's solve_result_num.
  int code = 0;
  Vector x;
  /// What the objective gains from a unit more of each constraint's and each variable's limit.
  Vector duals;
  Vector reduced_costs;
};

/// An .nl file as the AMPL solver library evaluates it, with its first objective turned into one to
/// minimise. It has no pairs. The file must have passed `survey_nl`.
class NlModel final : public Problem {
 public:
  explicit NlModel(const std::filesystem::path& file);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override;
  [[nodiscard]] Vector gradient(const Vector& x) const override;
  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

  /// Writes the .sol file beside the .nl file, in binary if that is so.
  void write(const Solution& solution) const;

  bool maximizes = false;
  int objective_count = 0;
  /// Empty if the file has none.
  Vector start;
  /// For each row, the variable whose bounds it complements, or -1. The row must then be at its
  /// lower limit, or below 0 if it has none, unless that variable is at its lower bound.
  std::vector<int> complemented;

 private:
  struct Release {
    void operator()(ASL* library) const;
  };

  /// What the library has computed at the last point that it saw. Its derivatives rest on the state
  /// that the functions leave behind.
  struct Evaluated {
    Vector x;
    std::optional<double> objective;
    std::optional<Vector> rows;
    std::optional<Vector> gradient;
    std::optional<Vector> jacobian;
  };

  Evaluated& evaluated_at(const Vector& x) const;
  /// False where they are not defined.
  bool find_gradient(const Vector& x, Vector& values) const;
  bool find_jacobian(const Vector& x, Vector& values) const;

  std::filesystem::path file_;
  std::unique_ptr<ASL, Release> library_;
  Structure structure_;
  mutable Evaluated last_;
};

}  // namespace orcon::ampl
