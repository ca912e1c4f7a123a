#include "mpoc/problems/algebraic.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "formulas/constraints.h"
#include "formulas/expansion.h"
#include "formulas/parser.h"
#include "formulas/smooth_function.h"
#include "text/words.h"

namespace orcon::mpoc {
namespace {

class AlgebraicProblem final : public Problem {
 public:
  AlgebraicProblem(int variable_count, const Expression& objective, const ConstraintSet& set)
      : objective_(objective), objective_pattern_(objective_.gradient_pattern()) {
    structure_.variables = unbounded(variable_count);
    structure_.quadratic = objective.degree() <= 2;
    structure_.hessian = objective_.hessian_pattern();
    for (const auto& side : set.sides) add_row(set.formula_of(side), -infinity, infinity);
    structure_.pairs = set.pairs;
    for (const auto& row : set.inequalities) add_row(set.formula_of(row), -infinity, 0);
    for (const auto& row : set.equalities) add_row(set.formula_of(row), 0, 0);
    structure_.rows = {to_vector(lower_), to_vector(upper_)};
  }

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override { return objective_.value(x); }

  [[nodiscard]] Vector gradient(const Vector& x) const override {
    std::vector<double> entries;
    objective_.append_gradient(x, entries);
    Vector sum = Vector::Zero(x.size());
    for (int k = 0; k < length(entries); ++k) sum[objective_pattern_[k]] += entries[k];
    return sum;
  }

  [[nodiscard]] Vector rows(const Vector& x) const override {
    Vector values(rows_.size());
    for (int row = 0; row < length(rows_); ++row) values[row] = rows_[row].value(x);
    return values;
  }

  [[nodiscard]] Vector jacobian(const Vector& x) const override {
    std::vector<double> entries;
    for (const SmoothFunction& row : rows_) row.append_gradient(x, entries);
    return to_vector(entries);
  }

  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override {
    std::vector<double> entries;
    objective_.append_hessian(x, objective_weight, entries);
    for (int row = 0; row < length(rows_); ++row) {
      rows_[row].append_hessian(x, row_weights[row], entries);
    }
    return to_vector(entries);
  }

 private:
  void add_row(const Expression& formula, double lower, double upper) {
    SmoothFunction row(formula);
    if (upper == 0 && row.is_linear() && row.coefficients().size() == 1) {
      const auto [variable, coefficient] = *row.coefficients().begin();
      if (std::isfinite(coefficient) && std::isfinite(row.constant())) {
        return restrict_variable(structure_.variables, variable, coefficient, row.constant(),
                                 lower == 0);
      }
    }
    structure_.quadratic = structure_.quadratic && formula.degree() <= 1;
    for (const int column : row.gradient_pattern()) {
      structure_.jacobian.push_back({length(rows_), column});
    }
    for (const Entry& entry : row.hessian_pattern()) structure_.hessian.push_back(entry);
    lower_.push_back(lower);
    upper_.push_back(upper);
    rows_.push_back(std::move(row));
  }

  SmoothFunction objective_;
  std::vector<int> objective_pattern_;
  std::vector<SmoothFunction> rows_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  Structure structure_;
};

std::shared_ptr<const ExactProgram> expanded(int variable_count, const Expression& objective,
                                             const ConstraintSet& set) {
  NumberReader read;
  std::optional<ExactQuadratic> polynomial = expand(objective, read);
  if (!polynomial) return nullptr;
  ExactProgram program{variable_count, std::move(*polynomial), {}, set.rule};
  program.objective_is_rounded = std::exchange(read, {}).has_met_rounding();
  for (const Expression& row : set.stated) {
    // The rule has no use for the rows with slacks.
    polynomial = expand(row.degree(variable_count) > 0 ? Expression() : row, read);
    if (!polynomial || !polynomial->products.empty()) return nullptr;
    program.rows.push_back(std::move(polynomial->linear));
  }
  program.rows_are_rounded = read.has_met_rounding();
  return std::make_shared<ExactProgram>(std::move(program));
}

/// The constraints, with a variable for the excess of each soft row, which joins the `names` and
/// the `objective`.
ConstraintSet with_excesses(const Text& constraints, const std::vector<SoftList>& penalties,
                            const Definitions& definitions, std::vector<std::string>& names,
                            Expression& objective) {
  using Kind = Expression::Kind;
  std::vector<Expression> terms{objective};
  std::vector<Expression> rows;
  for (const auto& [list, weight] : penalties) {
    const ConstraintSet own =
        parse_constraints({}, names, Language::algebraic, definitions, {list});
    for (const ConstraintSet::Soft& statement : own.soft) {
      if (statement.rule.disjunctions().empty()) continue;
      throw InputError(statement.text.place,
                       "a penalty cannot hold the choice " + in_quotes(statement.text.value),
                       "List plain inequalities here, and keep choices under Constraints.");
    }
    for (const Expression& row : own.stated) {
      const Expression excess = Expression::unknown(length(names) + length(rows));
      rows.push_back(row - excess);
      terms.push_back(
          Expression::apply(Kind::product, {Expression::constant(weight / 2), excess, excess}));
    }
  }
  objective = Expression::apply(Kind::sum, std::move(terms));
  // No formula can hold a name with a quote.
  names.resize(names.size() + rows.size(), "\"excess\"");
  ConstraintSet set = parse_constraints(constraints, names, Language::algebraic, definitions);
  for (Expression& row : rows) {
    set.rule.parts.push_back(Rule::of_row(length(set.stated)));
    ++set.rule.needed;
    set.inequalities.push_back({length(set.stated)});
    set.stated.push_back(std::move(row));
  }
  return set;
}

/// The slacks follow the named variables.
class AlgebraicFormulation final : public Formulation {
 public:
  AlgebraicFormulation(std::vector<std::string> own_names, Expression objective, ConstraintSet set)
      : objective_(std::move(objective)), set_(std::move(set)) {
    names = std::move(own_names);
    visible_per_stage = length(names);
    problem =
        std::make_shared<AlgebraicProblem>(length(names) + length(set_.slacks), objective_, set_);
  }

  [[nodiscard]] Vector complete(const Vector& named) const override {
    Vector x(length(named) + length(set_.slacks));
    x.head(named.size()) = named;
    for (int k = 0; k < length(set_.slacks); ++k)
      x[named.size() + k] =
          set_.slacks[k].shortfall([&](int row) { return set_.stated[row](x.data()); });
    return x;
  }

  void state_rules(DisjunctionBuilder& builder) const override {
    std::vector<LinearRow> rows;
    rows.reserve(set_.stated.size());
    for (const Expression& row : set_.stated) rows.push_back(SmoothFunction(row).linear_part());
    builder.demand(set_.rule, rows);
  }

  [[nodiscard]] std::shared_ptr<const ExactProgram> exact_form() const override {
    return expanded(length(names), objective_, set_);
  }

 private:
  Expression objective_;
  ConstraintSet set_;
};

}  // namespace

Instance make_algebraic(std::vector<std::string> names, const Text& objective,
                        const Text& constraints, const Definitions& definitions,
                        const std::vector<SoftList>& penalties) {
  Expression formula = parse_formula(objective, names, definitions);
  ConstraintSet set = with_excesses(constraints, penalties, definitions, names, formula);
  return {{std::make_shared<AlgebraicFormulation>(std::move(names), std::move(formula),
                                                  std::move(set))}};
}

}  // namespace orcon::mpoc
