#include "ampl/nl_survey.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "ampl/nl_formulas.h"
#include "core/algebra.h"
#include "text/words.h"

namespace orcon::ampl {
namespace {

class Surveyor {
 public:
  explicit Surveyor(NlRecords& records)
      : records_(records),
        header_(records),
        formulas_(records, header_),
        constraints_(header_.constraints),
        objectives_(header_.objectives),
        bounds_(unbounded(header_.variables)),
        column_sizes_(header_.variables, 0) {}

  NlSurvey run() {
    while (!records_.at_end()) read_segment(records_.next_key());
    if (records_.has_more()) records_.next();
    require_whole();
    NlSurvey survey{0, 0, header_.integers, header_.binaries, formulas_.kinked};
    for (const Function& constraint : constraints_)
      survey.constraint_degree = std::max(survey.constraint_degree, constraint.formula->degree);
    if (!objectives_.empty()) survey.objective_degree = objectives_[0].formula->degree;
    return survey;
  }

 private:
  /// A constraint or an objective.
  struct Function {
    std::optional<NlFormula> formula;
    /// Those that its J or G segment lists, ascending.
    std::vector<int> variables;
  };
  struct Complemented {
    int variable = 0;
    /// 1 for a finite lower bound, and 2 for a finite upper one.
    int bounds = 0;
  };

  void read_segment(char key) {
    if (std::string_view("rbk").find(key) != std::string_view::npos && !seen_.insert(key).second)
      records_.fail(fmt::format("there is a second '{}' segment", key));
    switch (key) {
      case 'C':
        return read_formula(constraints_, header_.nonlinear_constraints);
      case 'O':
        return read_formula(objectives_, header_.nonlinear_objectives);
      case 'V':
        return formulas_.define_variable();
      case 'J':
        if (seen_.count('k') == 0) records_.fail("the 'k' segment must come before this one");
        return read_linear_part(constraints_);
      case 'G':
        return read_linear_part(objectives_);
      case 'x':
      case 'd':
        return read_start(key == 'x' ? header_.variables : header_.constraints);
      case 'r':
        for (int row = 0; row < header_.constraints; ++row) read_limits(true);
        return;
      case 'b':
        for (int j = 0; j < header_.variables; ++j)
          std::tie(bounds_.lower[j], bounds_.upper[j]) = read_limits(false);
        return;
      case 'k':
        return read_column_ends();
      case 'S':
        return read_suffix();
      case 'F':
        refuse_function();
      default:
        records_.fail("no segment begins with " + in_quotes(std::string(1, key)));
    }
  }

  void read_formula(std::vector<Function>& functions, int nonlinear) {
    const int index = records_.index(length(functions), "the number of a constraint or objective");
    if (&functions == &objectives_) records_.count(1, "the sense");
    if (functions[index].formula) records_.fail("this formula was given before");
    const NlFormula& formula = functions[index].formula.emplace(formulas_.read());
    const auto is_linear = [&](int variable) { return variable >= header_.nonlinear_variables; };
    if ((index >= nonlinear && !formula.variables.empty()) ||
        std::any_of(formula.variables.begin(), formula.variables.end(), is_linear))
      records_.fail("the header counts this formula or one of its variables as linear");
  }

  void read_linear_part(std::vector<Function>& functions) {
    std::vector<int>& variables =
        functions[records_.index(length(functions), "the number of a constraint or objective")]
            .variables;
    const int count = records_.count(header_.variables, "the count of terms");
    if (!variables.empty() || count == 0)
      records_.fail("this segment is empty, or was given before");
    for (int k = 0; k < count; ++k) {
      records_.next();
      variables.push_back(records_.index(header_.variables, "a variable"));
      read_finite();
      if (&functions == &constraints_) ++column_sizes_[variables.back()];
    }
    std::sort(variables.begin(), variables.end());
    if (std::adjacent_find(variables.begin(), variables.end()) != variables.end())
      records_.fail("this segment lists a variable twice");
  }

  void read_finite() {
    if (std::isinf(records_.real())) records_.fail("the number is infinite");
  }

  void read_start(int size) {
    for (int left = records_.count(size, "the count of values"); left > 0; --left) {
      records_.next();
      records_.index(size, "the index");
      read_finite();
    }
  }

  std::pair<double, double> read_limits(bool may_complement) {
    const char kind = records_.next_key();
    if (kind == '5' && may_complement) {
      const int bounds = records_.count(3, "the kind of complementarity");
      const int variable = records_.count(header_.variables, "a variable") - 1;
      if (variable < 0) records_.fail("variables are counted from 1 here");
      complemented_.push_back({variable, bounds});
      return {};
    }
    if (kind < '0' || kind > '4') records_.fail("a kind of limits should be here");
    const double lower = kind == '1' || kind == '3' ? -infinity : records_.real();
    const double upper = kind == '4' ? lower : (kind < '2' ? records_.real() : infinity);
    if (lower == infinity || upper == -infinity) records_.fail("the limit is infinite");
    return {lower, upper};
  }

  void read_column_ends() {
    if (records_.whole() != header_.variables - 1) records_.fail("the count of columns is wrong");
    for (int j = 1; j < header_.variables; ++j) {
      records_.next();
      column_ends_.push_back(records_.count(header_.jacobian_entries, "the end of a column"));
    }
  }

  void read_suffix() {
    constexpr int has_reals = 4;
    const int kind = records_.count(2 * has_reals - 1, "the kind of a suffix");
    const int size =
        std::array{header_.variables, header_.constraints, header_.objectives, 1}.at(kind % 4);
    const int count = records_.count(size, "the count of values");
    if (count == 0) records_.fail("this segment is empty");
    if (records_.name() == "sosno")
      records_.refuse("orcon cannot solve special ordered sets, which the suffix 'sosno' asks for",
                      "State them with 'complements' or with binary variables.");
    for (int k = 0; k < count; ++k) {
      records_.next();
      records_.index(size, "the index");
      kind < has_reals ? static_cast<double>(records_.whole()) : records_.real();
    }
  }

  [[noreturn]] void refuse_function() {
    for (int k = 0; k < 3; ++k) records_.whole();
    records_.refuse("orcon cannot call the imported function " + in_quotes(records_.name()),
                    "Write it out as a formula. orcon never loads a library.");
  }

  /// Returns the number of their entries.
  [[nodiscard]] long require_whole(const std::vector<Function>& functions, const char* kind) const {
    long entries = 0;
    for (int k = 0; k < length(functions); ++k) {
      const auto& [formula, listed] = functions[k];
      if (!formula) records_.fail(fmt::format("the file ends without {} {}", kind, k));
      for (const int variable : formula->variables) {
        if (!std::binary_search(listed.begin(), listed.end(), variable))
          records_.fail(fmt::format("the file ends without the entry of {} {} for variable {}",
                                    kind, k, variable));
      }
      entries += length(listed);
    }
    return entries;
  }

  void require_whole() const {
    if (seen_.count('b') == 0 || (seen_.count('r') == 0 && header_.constraints > 0))
      records_.fail("the file ends without the limits of its variables or constraints");
    if (require_whole(constraints_, "constraint") != header_.jacobian_entries ||
        require_whole(objectives_, "objective") != header_.gradient_entries)
      records_.fail("the file ends, and its linear terms are not as many as the header says");
    if (!formulas_.all_are_defined() || header_.imported_functions > 0 ||
        length(complemented_) != header_.complementarities)
      records_.fail(
          "the file ends, and its definitions or complementarities are not as many as the header "
          "says");
    for (int j = 0, end = 0; j < length(column_ends_); ++j) {
      end += column_sizes_[j];
      if (end != column_ends_[j]) records_.fail("the 'k' segment does not match the 'J' segments");
    }
    for (const auto& [variable, bounds] : complemented_) {
      if ((bounds % 2 == 1 && std::isinf(bounds_.lower[variable])) ||
          (bounds >= 2 && std::isinf(bounds_.upper[variable])))
        records_.fail(fmt::format("variable {} lacks a bound that is complemented", variable));
    }
  }

  NlRecords& records_;
  NlHeader header_;
  NlFormulas formulas_;
  std::vector<Function> constraints_;
  std::vector<Function> objectives_;
  Bounds bounds_;
  std::vector<Complemented> complemented_;
  std::vector<int> column_sizes_;
  std::vector<int> column_ends_;
  /// The keys of the segments that may come only once.
  std::set<char> seen_;
};

}  // namespace

NlSurvey survey_nl(std::string_view bytes, const std::string& file) {
  NlRecords records(bytes, file);
  return Surveyor(records).run();
}

}  // namespace orcon::ampl
