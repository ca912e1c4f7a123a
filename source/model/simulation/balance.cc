#include "model/simulation/balance.h"

#include <algorithm>
#include <numeric>

#include "formulas/batch_slopes.h"

namespace orcon::model {
namespace {

using TermKind = VaryingTerm::Kind;

/// Up to here, one site after the other is quicker than a batch.
constexpr int few_sites = 2;

void add_product(const RowMatrix& matrix, const Vector& x, double factor, Vector& sum) {
  const long count = factor == 0 ? 0 : matrix.nonZeros();
  const int* ends = matrix.outerIndexPtr() + 1;
  const int* columns = matrix.innerIndexPtr();
  const double* values = matrix.valuePtr();
  const double* inputs = x.data();
  double* rows = sum.data();
  for (long row = 0, entry = 0; entry < count; ++row) {
    double own = 0;
    for (const long end = ends[row]; entry < end; ++entry)
      own += values[entry] * inputs[columns[entry]];
    rows[row] += factor * own;
  }
}

}  // namespace

Balance::Balance(const VaryingEquation& equation)
    : equation_(equation),
      terms_(equation.space().varying_terms),
      layout_(equation.layout()),
      variables_(equation.scenario().reaction_variable(layout_.quantities - 1)),
      term_inflows_(Vector::Zero(length(terms_))) {
  const int first_reaction = equation.scenario().reaction_variable(0);
  for (const VaryingTerm& term : terms_) {
    Local& local = locals_.emplace_back();
    local.is_uniform = true;
    local.used = term.formula.variables();
    for (const int index : local.used) {
      if (index >= variable::temperature) local.variables.push_back(index);
      if (index != variable::time && (index < variable::first_named || index >= first_reaction))
        local.is_uniform = false;
    }
    const int sites = length(term.vertices);
    local.values.setZero(sites);
    local.slopes.setZero(length(local.variables), sites);
    local.hints.assign(sites, 0);
    local.entries.resize(length(local.variables), sites);
    const bool has_batches =
        term.kind == TermKind::flow && term.original < 0 && !local.is_uniform && sites > few_sites;
    if (has_batches) local.inputs.setZero(sites, length(local.used));
    for (int site = 0; site < sites; ++site) {
      for (int k = 0; k < length(local.variables); ++k)
        local.entries(k, site) = entry_of(term, local.variables[k], site);
      for (int k = 0; k < local.inputs.cols() && local.used[k] < variable::time; ++k)
        local.inputs(site, k) = term.points[site].at(local.used[k]);
    }
    local.own_weights.setZero(sites);
    term.for_each_weight([&](int row, int site, double weight) {
      if (term.vertices[site] == row) local.own_weights[site] = weight;
    });
    if (term.paying_node >= 0) charges_.setZero(length(equation.scenario().body.network.nodes));
  }
}

int Balance::entry_of(const VaryingTerm& term, int index, int site) const {
  if (index == variable::temperature) return term.vertices[site];
  if (index == variable::opposite) return term.opposites[site];
  const int named = index - variable::first_named;
  const int reaction = named - layout_.controls - layout_.sensors;
  return reaction < 0 ? layout_.first_control() + named
                      : (1 + reaction) * layout_.vertices + term.vertices[site];
}

void Balance::load_site(const VaryingTerm& term, int site) const {
  const int vertex = term.vertices[site];
  std::copy_n(term.points[site].begin(), 3, variables_.begin());
  variables_[variable::temperature] = extended_[vertex];
  variables_[variable::opposite] = extended_[term.opposites[site]];
  const int first = length(variables_) - layout_.quantities;
  for (int quantity = 1; quantity < layout_.quantities && vertex < layout_.vertices; ++quantity)
    variables_[first + quantity] = extended_[quantity * layout_.vertices + vertex];
}

void Balance::evaluate_flow(const VaryingTerm& term, Local& local, Slopes slopes) {
  if (term.original >= 0) {
    local.values = term.factor * locals_[term.original].values;
    local.slopes = term.factor * locals_[term.original].slopes;
    return;
  }
  const auto is_given = [&](int index) {
    return index == variable::time ||
           (slopes == Slopes::by_state && index >= variable::first_named &&
            index < variable::first_named + layout_.controls);
  };
  const bool has_given = std::any_of(local.used.begin(), local.used.end(), is_given);
  const Expression folded = !has_given ? Expression() : term.formula.with_variables([&](int index) {
    return is_given(index) ? Expression::constant(variables_[index]) : Expression::unknown(index);
  });
  const Expression& formula = has_given ? folded : term.formula;
  const bool has_slopes = !std::all_of(local.variables.begin(), local.variables.end(), is_given);
  if (has_slopes && local.inputs.size() > 0) {
    auto of_state = local.inputs.rightCols(length(local.variables));
    for (int k = 0; k < of_state.cols(); ++k) {
      for (int site = 0; site < of_state.rows(); ++site)
        of_state(site, k) = extended_[local.entries(k, site)];
    }
    return with_slopes(formula, local.used, local.variables, local.inputs, local.values,
                       local.slopes);
  }
  for (int site = 0; site < length(local.values); ++site) {
    if (local.is_uniform && site > 0) {
      local.values[site] = local.values[0];
      local.slopes.col(site) = local.slopes.col(0);
      continue;
    }
    load_site(term, site);
    if (!has_slopes) local.values[site] = formula(variables_.data());
    for (int k = 0; k < length(local.variables); ++k) {
      if (is_given(local.variables[k])) continue;
      const Sloped own = with_slope(formula, variables_, local.variables[k]);
      local.values[site] = own.value;
      local.slopes(k, site) = own.slope;
    }
  }
}

bool Balance::evaluate_integral(int term) {
  Local& local = locals_[term];
  for (int site = 0; site < length(local.values); ++site) {
    const Sloped own =
        equation_.integral(term, site)(extended_[terms_[term].vertices[site]], local.hints[site]);
    local.values[site] = own.value;
    local.slopes(0, site) = own.slope;
  }
  return (local.slopes.array() > 0).all();
}

template <typename AtSite>
double Balance::add_term(const VaryingTerm& term, const AtSite& at_site, Vector& sum) const {
  double* rows = sum.data() + 1L * term.quantity * layout_.vertices;
  const SparseMatrix& weights = term.weights;
  const int* ends = weights.outerIndexPtr() + 1;
  double whole = 0;
  for (int site = 0, entry = 0; site < weights.cols(); ++site) {
    const double value = at_site(site);
    for (; entry < ends[site]; ++entry) {
      const double share = weights.valuePtr()[entry] * value;
      rows[weights.innerIndexPtr()[entry]] += share;
      whole += share;
    }
  }
  for (const int meter : term.meters) sum[layout_.first_flow() + meter] -= whole;
  if (term.paying_node >= 0) charges_[term.paying_node] += whole;
  return whole;
}

void Balance::charge_nodes(Vector& sum) const {
  if (charges_.size() == 0) return;
  const Vector all = equation_.space().team.sum(charges_);
  sum.segment(layout_.first_node(), layout_.nodes) -= all.head(layout_.nodes);
  charges_.setZero();
}

bool Balance::evaluate(const Vector& state, const Vector& controls, double time, Slopes slopes) {
  using Kind = DataTerm::Kind;
  const FiniteElementModel& space = equation_.space();
  if (!load_time_ ||
      (time != *load_time_ && (space.has(Kind::inflow, true) || space.has(Kind::ambient, true)))) {
    load_ = space.data_at(Kind::inflow, time) + space.data_at(Kind::ambient, time);
    load_time_ = time;
  }
  equation_.extend(state, controls, time, extended_);
  variables_[variable::time] = time;
  std::copy(extended_.begin() + layout_.first_control(), extended_.end(),
            variables_.begin() + variable::first_named);
  stored_.setZero(layout_.size());
  inflow_.setZero(layout_.size());
  inflow_.head(layout_.vertices) = load_;
  add_product(equation_.capacities, extended_, 1, stored_);
  add_product(equation_.conductances, extended_, 1, inflow_);
  bool is_valid = true;
  for (int k = 0; k < length(terms_); ++k) {
    const VaryingTerm& term = terms_[k];
    Local& local = locals_[k];
    if (term.kind != TermKind::flow) {
      is_valid = evaluate_integral(k) && is_valid;
      add_term(term, local.values, term.kind == TermKind::storage ? stored_ : inflow_);
      continue;
    }
    evaluate_flow(term, local, slopes);
    term_inflows_[k] = add_term(term, local.values, inflow_);
    is_valid = is_valid && std::isfinite(local.slopes.sum());
  }
  charge_nodes(inflow_);
  is_valid = is_valid && std::isfinite(stored_.sum() + inflow_.sum());
  return space.team.sum(is_valid ? 0 : 1) == 0;
}

void Balance::site_changes(int term, const Matrix& changes, Matrix& at_sites) const {
  const Local& local = locals_[term];
  at_sites.setZero(changes.rows(), local.values.size());
  for (int site = 0; site < length(local.values); ++site) {
    for (int k = 0; k < length(local.variables); ++k)
      at_sites.col(site) += local.slopes(k, site) * changes.col(local.entries(k, site));
  }
}

void Balance::add_change(int term, const Vector& change, double factor, Vector& sum) const {
  const Local& local = locals_[term];
  const int count = length(local.variables);
  const auto at_site = [&](int site) {
    double own = 0;
    for (int k = site * count; k < (site + 1) * count; ++k)
      own += local.slopes(k) * change[local.entries(k)];
    return factor * own;
  };
  if (factor != 0) add_term(terms_[term], at_site, sum);
}

Vector Balance::change_of(const Vector& change, double of_stored, double of_inflow) const {
  Vector sum = Vector::Zero(layout_.size());
  add_product(equation_.capacities, change, of_stored, sum);
  add_product(equation_.conductances, change, of_inflow, sum);
  for (int k = 0; k < length(terms_); ++k)
    add_change(k, change, terms_[k].kind == TermKind::storage ? of_stored : of_inflow, sum);
  if (of_inflow != 0) charge_nodes(sum);
  return sum;
}

Vector Balance::stored_change(const Vector& change) const { return change_of(change, 1, 0); }

Vector Balance::inflow_change(const Vector& change) const { return change_of(change, 0, 1); }

Vector Balance::stage_change(const Vector& change, double step) const {
  return change_of(change, 1, -step);
}

void Balance::add_growth_change(const Vector& change, double factor, Vector& sum) const {
  for (int k = 0; k < length(terms_); ++k) {
    if (terms_[k].quantity > 0) add_change(k, change, factor, sum);
  }
}

bool Balance::stop_at_peaks(Vector& change) const {
  constexpr double far_more = 2;
  // Below this share of a temperature, rounding would decide.
  constexpr double least_change = 1e-9;
  constexpr int bisections = 30;
  bool has_stopped = false;
  for (int k = 0; k < length(terms_); ++k) {
    const Local& local = locals_[k];
    for (int site = 0; terms_[k].kind == TermKind::storage && site < length(local.values); ++site) {
      const double start = extended_[terms_[k].vertices[site]];
      double& own = change[terms_[k].vertices[site]];
      int hint = local.hints[site];
      const double expected = own * local.slopes(0, site);
      const auto excess = [&](double moved) {
        return (equation_.integral(k, site)(start + moved, hint).value - local.values[site]) /
               expected;
      };
      if (std::abs(own) <= least_change * std::abs(start) ||
          std::abs(expected) <= least_change * std::abs(local.values[site]) ||
          !(excess(own) > far_more))
        continue;
      double short_of_it = 0;
      for (int count = 0; count < bisections; ++count) {
        const double middle = (short_of_it + own) / 2;
        (excess(middle) > 1 ? own : short_of_it) = middle;
      }
      has_stopped = true;
    }
  }
  return has_stopped;
}

std::optional<InputError> Balance::fault(bool thorough) const {
  for (const VaryingTerm& term : terms_) {
    for (const Field& field : term.fields) {
      const bool is_noticed =
          !field.has_range() || (term.kind != TermKind::flow && term.fields.size() == 1);
      if (field.is_constant() || (is_noticed && !thorough)) continue;
      const bool is_local = field.depends_on_place() ||
                            field.formula().uses(variable::temperature) || !field.has_range();
      for (int site = 0;
           site < std::min(length(term.vertices), is_local ? length(term.vertices) : 1); ++site) {
        load_site(term, site);
        double& temperature = variables_[variable::temperature];
        temperature = (temperature + variables_[variable::opposite]) / 2;
        if (!field.is_valid_at(variables_.data())) return field.fault_at(variables_.data());
      }
    }
  }
  return std::nullopt;
}

}  // namespace orcon::model
