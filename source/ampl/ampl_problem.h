#pragma once

#include <orcon/result.h>

#include <optional>

#include "ampl/nl_model.h"
#include "ampl/nl_reader.h"
#include "ampl/sol_file.h"
#include "core/algebra.h"

namespace orcon::ampl {

/// An .nl file with its complementarities and its whole variables as pairs. Its rows are the
/// file's, and then the sides of the pairs.
class AmplProblem final : public Problem {
 public:
  /// Missing names become AMPL's own, such as _svar[1].
  AmplProblem(const std::filesystem::path& file, const NlContent& content,
              std::vector<std::string> given_variables, std::vector<std::string> given_rows);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override { return model.objective(x); }
  [[nodiscard]] Vector gradient(const Vector& x) const override { return model.gradient(x); }
  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

  /// The values and the duals of a result, and its code.
  [[nodiscard]] Solution solution_of(const Result& result) const;

  const NlModel model;
  const std::filesystem::path path;
  /// Empty if the file has none.
  const Vector start;
  std::vector<std::string> variable_names;
  /// Of the file's rows.
  std::vector<std::string> row_names;
  /// Whether its formulas are quadratic, but their derivatives do not give their values. It then
  /// counts as any other smooth problem, about which nothing is proven.
  bool has_doubtful_derivatives = false;

 private:
  /// sign (quantity - limit), where the quantity is one of the file's rows or else a variable.
  struct PairSide {
    bool is_row = false;
    int index = 0;
    double sign = 1;
    double limit = 0;
  };

  void add_pair(const PairSide& first, const PairSide& second);
  void add_complementarity(int row, int variable);
  void keep_whole(int variable);
  [[nodiscard]] Vector evaluate_jacobian(const Vector& x) const;

  Structure structure_;
  std::vector<PairSide> sides_;
  std::vector<int> integers_;
  /// For each of the sides' entries of the Jacobian, the file's entry that it repeats, or -1.
  std::vector<int> repeated_entries_;
  /// Derivatives that are the same everywhere are kept.
  std::optional<Vector> constant_jacobian_;
  std::optional<Vector> constant_hessian_;
};

}  // namespace orcon::ampl
