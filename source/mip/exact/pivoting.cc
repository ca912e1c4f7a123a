#include "mip/exact/pivoting.h"

#include <algorithm>
#include <map>

namespace orcon::mip {
namespace {

/// What an operation with this result costs, as a Budget counts it. Most goes into common divisors.
double rational_work(const Rational& result) {
  const auto words =
      static_cast<double>(mpz_size(result.get_num_mpz_t()) + mpz_size(result.get_den_mpz_t()));
  return 400 + words * (600 + 4 * words);
}

template <typename Terms>
auto place_of(Terms& terms, int unknown) {
  return std::partition_point(terms.begin(), terms.end(),
                              [&](const auto& term) { return term.first < unknown; });
}

}  // namespace

Pivoting::Pivoting(const ExactProgram& program, Budget& budget, double work_limit)
    : budget_(budget),
      work_limit_(work_limit),
      variable_count_(program.variable_count),
      equations_(variable_count_ + length(program.rows)),
      signs_(equations_.size(), Sign::free),
      cost_part_(2 * length(equations_)),
      limit_part_(cost_part_ + 1) {
  std::vector<std::map<int, Rational>> terms(equations_.size());
  for (const auto& [place, weight] : program.objective.products) {
    terms[place.first][2 * place.second] += weight;
    terms[place.second][2 * place.first] += weight;
  }
  for (const auto& [variable, slope] : program.objective.linear.coefficients)
    terms[variable][cost_part_] = slope;
  for (int pair = variable_count_; pair < length(terms); ++pair) {
    const ExactRow& row = program.rows[pair - variable_count_];
    terms[pair][limit_part_] = -row.constant;
    for (const auto& [variable, factor] : row.coefficients) {
      terms[pair][2 * variable] = -factor;
      terms[variable][2 * pair] = factor;
    }
  }
  for (int pair = 0; pair < length(terms); ++pair) {
    equations_[pair].basic = 2 * pair + 1;
    for (auto& [unknown, factor] : terms[pair]) {
      if (factor != 0) equations_[pair].terms.emplace_back(unknown, std::move(factor));
    }
  }
}

bool Pivoting::is_spent() { return budget_.spent() > work_limit_ || budget_.stopped(); }

Pivoting::Sign Pivoting::sign_of(int unknown) const {
  const Sign first = signs_[unknown / 2];
  if (unknown % 2 == 0 || first == Sign::non_negative) return first;
  return first == Sign::free ? Sign::zero : Sign::free;
}

const Rational& Pivoting::coefficient(int pair, int unknown) const {
  const Terms& terms = equations_[pair].terms;
  const auto place = place_of(terms, unknown);
  return place != terms.end() && place->first == unknown ? place->second : zero_;
}

Rational Pivoting::value(int pair) const {
  return coefficient(pair, limit_part_) + (has_cost_ ? coefficient(pair, cost_part_) : zero_);
}

int Pivoting::need(int pair) const {
  const Sign wanted = sign_of(equations_[pair].basic);
  if (wanted == Sign::free) return 0;
  const Rational own = value(pair);
  budget_.spend(rational_work(own));
  return wanted == Sign::zero || own < 0 ? -sgn(own) : 0;
}

std::optional<Curvature> Pivoting::curvature() {
  Curvature found;
  std::vector<Rational> diagonal(variable_count_);
  for (int pair = 0; pair < variable_count_; ++pair) diagonal[pair] = response(pair, pair);
  for (int pair = 0; pair < variable_count_; ++pair) {
    if (is_spent()) return std::nullopt;
    const int sign = sgn(response(pair, pair));
    if (sign < 0) return Curvature{false};
    if (sign > 0) {
      found.least_share =
          std::min(found.least_share, nearest_double(response(pair, pair) / diagonal[pair]));
      pivot(pair, 2 * pair);
      continue;
    }
    found.has_flats = true;
    const Terms& terms = equations_[pair].terms;
    const auto later = place_of(terms, 2 * pair);
    if (later != terms.end() && later->first < 2 * variable_count_) return Curvature{false};
  }
  return found;
}

void Pivoting::set_rows(const std::vector<int>& rows, Sign multipliers) {
  std::fill(signs_.begin() + variable_count_, signs_.end(), Sign::zero);
  for (const int row : rows) signs_[variable_count_ + row] = multipliers;
  has_cost_ = true;
}

void Pivoting::hold(const std::vector<int>& rows) {
  set_rows(rows, Sign::free);
  for (const int row : rows) {
    const int pair = variable_count_ + row;
    if (!is_spent() && need(pair) != 0) (void)mend(pair);
  }
}

Pivoting::Outcome Pivoting::solve(const std::vector<int>& enforced) {
  set_rows(enforced, Sign::non_negative);
  const int stuck = restore_signs();
  if (is_spent()) return Outcome::out_of_work;
  if (stuck < 0) return Outcome::solved;

  // The stuck equation is a sum of rows that no point meets, or else its partner moves along a ray.
  const int direction = need(stuck);
  if (direction * sgn(coefficient(stuck, limit_part_)) < 0) return Outcome::infeasible;
  const int partner = equations_[stuck].basic ^ 1;
  ray_.assign(variable_count_, 0);
  for (int k = 0; k < variable_count_; ++k) {
    if (equations_[k].basic == 2 * k) ray_[k] = direction * coefficient(k, partner);
    if (partner == 2 * k) ray_[k] = direction;
  }
  has_cost_ = false;
  const bool is_feasible = restore_signs() < 0;
  if (is_spent()) return Outcome::out_of_work;
  return is_feasible ? Outcome::unbounded : Outcome::infeasible;
}

int Pivoting::restore_signs() {
  while (!is_spent()) {
    // An unknown that must be zero leaves the basis for good. For the others, taking the first
    // rules out a cycle.
    int wrong = -1;
    for (const Sign kind : {Sign::zero, Sign::non_negative}) {
      for (int pair = 0; pair < length(equations_) && wrong < 0; ++pair) {
        if (sign_of(equations_[pair].basic) == kind && need(pair) != 0) wrong = pair;
      }
    }
    if (wrong < 0 || !mend(wrong)) return wrong;
  }
  return -1;
}

bool Pivoting::mend(int pair) {
  const int partner = equations_[pair].basic ^ 1;
  if (response(pair, pair) != 0) {
    pivot(pair, partner);
    return true;
  }
  const int direction = need(pair);
  for (const Sign kind : {Sign::free, Sign::non_negative}) {
    for (const auto& [unknown, factor] : equations_[pair].terms) {
      if (unknown >= cost_part_ || sign_of(unknown) != kind) continue;
      if (kind == Sign::non_negative && sgn(factor) != direction) continue;
      const int other = unknown / 2;
      pivot(pair, unknown);
      pivot(other, partner);
      std::swap(equations_[pair], equations_[other]);
      return true;
    }
  }
  return false;
}

void Pivoting::pivot(int pair, int entering) {
  Equation& solved = equations_[pair];
  const auto place = place_of(solved.terms, entering);
  const Rational divisor = -place->second;
  solved.terms.erase(place);
  solved.terms.emplace(place_of(solved.terms, solved.basic), solved.basic, -1);
  solved.basic = entering;
  for (auto& term : solved.terms) budget_.spend(rational_work(term.second /= divisor));
  budget_.spend(100.0 * length(equations_));
  for (Equation& equation : equations_) {
    // One pivot of a large table can take seconds. After a stop, no result is read from it.
    if (&equation != &solved && !budget_.has_stopped()) substitute(solved, equation.terms);
  }
}

void Pivoting::substitute(const Equation& solved, Terms& terms) {
  const auto place = place_of(terms, solved.basic);
  if (place == terms.end() || place->first != solved.basic || budget_.stopped()) return;
  const Rational factor = place->second;
  terms.erase(place);
  Terms sum;
  sum.reserve(terms.size() + solved.terms.size());
  auto own = terms.begin();
  for (const auto& [unknown, share] : solved.terms) {
    for (; own != terms.end() && own->first < unknown; ++own) sum.push_back(std::move(*own));
    Rational entry = factor * share;
    if (own != terms.end() && own->first == unknown) entry += (own++)->second;
    budget_.spend(rational_work(entry));
    if (entry != 0) sum.emplace_back(unknown, std::move(entry));
  }
  std::move(own, terms.end(), std::back_inserter(sum));
  terms = std::move(sum);
}

std::vector<Rational> Pivoting::point() const {
  std::vector<Rational> x(variable_count_);
  for (int k = 0; k < variable_count_; ++k) {
    if (equations_[k].basic == 2 * k) x[k] = value(k);
  }
  return x;
}

}  // namespace orcon::mip
