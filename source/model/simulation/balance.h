#pragma once

#include <optional>

#include "model/simulation/varying_equation.h"

namespace orcon::model {

/// Both sides of a VaryingEquation at one state, with their derivatives. Its vectors have a row for
/// each entry of the state, fixed or not. That of a heat flow is the negative of what enters
/// through faces that are not fixed. It refers to the equation.
class Balance {
 public:
  explicit Balance(const VaryingEquation& equation);

  [[nodiscard]] const VaryingEquation& equation() const { return equation_; }

  enum class Slopes { by_state, by_controls_too };
  /// False if a value is not finite, or a property not positive. All ranks call it together.
  [[nodiscard]] bool evaluate(const Vector& state, const Vector& controls, double time,
                              Slopes slopes = Slopes::by_state);

  [[nodiscard]] const Vector& stored() const { return stored_; }
  [[nodiscard]] const Vector& inflow() const { return inflow_; }
  /// This rank's share of what each varying term brings.
  [[nodiscard]] const Vector& term_inflows() const { return term_inflows_; }

  /// The derivatives along an extended change.
  [[nodiscard]] Vector stored_change(const Vector& change) const;
  [[nodiscard]] Vector inflow_change(const Vector& change) const;
  /// That of stored - `step` inflow.
  [[nodiscard]] Vector stage_change(const Vector& change, double step) const;
  /// Adds so many times that of the reactions' rates.
  void add_growth_change(const Vector& change, double factor, Vector& sum) const;
  /// Those of a varying term's function, with a column for each site and a row for each row of
  /// `changes`.
  void site_changes(int term, const Matrix& changes, Matrix& at_sites) const;

  /// Of the derivative of stored - `step` inflow, without what would make it smaller.
  [[nodiscard]] Vector diagonal(double step) const;
  /// Adds a symmetric and definite likeness of that derivative's block in the mesh's temperatures
  /// to a matrix that has the mesh's pattern.
  void add_symmetric_part(double step, RowMatrix& matrix) const;
  /// Its block in the nodes, on the root. All ranks call this and `diagonal` together.
  [[nodiscard]] Triplets node_block(double step) const;

  /// Shortens a change wherever it would store far more heat than the derivative says, as on
  /// entering a melting range. Tells whether it did on this rank.
  bool stop_at_peaks(Vector& change) const;
  /// The first of the user's formulas that is out of its range on this rank. Unless it is
  /// `thorough`, only those are tried that `evaluate` would not notice.
  [[nodiscard]] std::optional<InputError> fault(bool thorough) const;

 private:
  struct Local {
    /// The variables of the state that the formula has.
    std::vector<int> variables;
    /// All that it has.
    std::vector<int> used;
    /// With an entry or a column for each site, and a row for each of those variables.
    Vector values;
    Matrix slopes;
    /// Where each of them is in the extended state.
    Eigen::MatrixXi entries;
    /// Each site's weight in the row of its own vertex.
    Vector own_weights;
    /// As `with_slopes` takes them. Empty unless the term is evaluated so.
    Matrix inputs;
    std::vector<int> hints;
    /// Whether the formula is the same at all sites.
    bool is_uniform = false;
  };

  /// Of the extended state.
  [[nodiscard]] int entry_of(const VaryingTerm& term, int index, int site) const;
  void load_site(const VaryingTerm& term, int site) const;
  void evaluate_flow(const VaryingTerm& term, Local& local, Slopes slopes);
  [[nodiscard]] bool evaluate_integral(int term);
  /// Adds a term with the value `at_site(site)`, and returns what it brings in all. What nodes pay
  /// for it waits in `charges_`.
  template <typename AtSite>
  double add_term(const VaryingTerm& term, const AtSite& at_site, Vector& sum) const;
  void charge_nodes(Vector& sum) const;
  void add_change(int term, const Vector& change, double factor, Vector& sum) const;
  /// The derivative of the sum of stored and inflow, each times its factor.
  [[nodiscard]] Vector change_of(const Vector& change, double of_stored, double of_inflow) const;
  /// The derivative of a flow by its own quantity at a site, if that makes the flow fall. For an
  /// exchange it is the conductance.
  [[nodiscard]] double damping(int term, int site) const;

  const VaryingEquation& equation_;
  const std::vector<VaryingTerm>& terms_;
  const StateLayout& layout_;
  std::vector<Local> locals_;
  Vector extended_;
  /// The variables of a Field, at the site in hand.
  mutable std::vector<double> variables_;
  /// What the linear data bring, and when.
  Vector load_;
  std::optional<double> load_time_;
  Vector stored_;
  Vector inflow_;
  Vector term_inflows_;
  /// For each node, or empty if none pays for a term.
  mutable Vector charges_;
};

}  // namespace orcon::model
