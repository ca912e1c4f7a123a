#include "ampl/nl_reader.h"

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

class NlReader {
 public:
  explicit NlReader(NlRecords& records)
      : records_(records),
        header_(records),
        formulas_(records, header_),
        constraints_(header_.constraints),
        objectives_(header_.objectives),
        column_sizes_(header_.variables, 0) {
    content_.variables = unbounded(header_.variables);
    content_.rows = unbounded(header_.constraints);
    content_.complemented.assign(header_.constraints, -1);
  }

  NlContent run() {
    while (!records_.at_end()) read_segment(records_.next_key());
    if (records_.has_more()) records_.next();
    require_whole();
    for (const Function& constraint : constraints_)
      content_.functions.push_back(whole_of(constraint));
    content_.functions.push_back(objectives_.empty() ? formulas_.graph.add_number(0)
                                                     : whole_of(objectives_[0]));
    content_.graph = std::move(formulas_.graph);
    content_.objective_count = header_.objectives;
    content_.integers = header_.integers;
    content_.binaries = header_.binaries;
    content_.kinked = formulas_.kinked;
    return std::move(content_);
  }

 private:
  /// A constraint or an objective.
  struct Function {
    std::optional<NlFormula> formula;
    /// Those that its J or G segment lists, ascending.
    std::vector<int> variables;
    /// The nodes of its linear terms.
    std::vector<int> terms;
  };
  struct Complemented {
    int variable = 0;
    /// 1 for a finite lower bound, and 2 for a finite upper one.
    int bounds = 0;
  };

  int whole_of(const Function& function) {
    std::vector<int> terms = function.terms;
    terms.push_back(function.formula->node);
    return formulas_.graph.add(NlOperator::sum, terms);
  }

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
        if (Vector values = read_start(key == 'x' ? header_.variables : header_.constraints);
            key == 'x')
          content_.start = std::move(values);
        return;
      case 'r':
        for (int row = 0; row < header_.constraints; ++row)
          std::tie(content_.rows.lower[row], content_.rows.upper[row]) = read_limits(row);
        return;
      case 'b':
        for (int j = 0; j < header_.variables; ++j)
          std::tie(content_.variables.lower[j], content_.variables.upper[j]) = read_limits(-1);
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
    if (&functions == &objectives_ && records_.count(1, "the sense") == 1 && index == 0)
      content_.maximizes = true;
    if (functions[index].formula) records_.fail("this formula was given before");
    const NlFormula& formula = functions[index].formula.emplace(formulas_.read());
    const auto is_linear = [&](int variable) { return variable >= header_.nonlinear_variables; };
    if ((index >= nonlinear && !formula.variables.empty()) ||
        std::any_of(formula.variables.begin(), formula.variables.end(), is_linear))
      records_.fail("the header counts this formula or one of its variables as linear");
  }

  void read_linear_part(std::vector<Function>& functions) {
    Function& function =
        functions[records_.index(length(functions), "the number of a constraint or objective")];
    std::vector<int>& variables = function.variables;
    NlGraph& graph = formulas_.graph;
    const int count = records_.count(header_.variables, "the count of terms");
    if (!variables.empty() || count == 0)
      records_.fail("this segment is empty, or was given before");
    for (int k = 0; k < count; ++k) {
      records_.next();
      variables.push_back(records_.index(header_.variables, "a variable"));
      if (const double coefficient = read_finite(); coefficient != 0)
        function.terms.push_back(
            graph.add(NlOperator::times, {graph.add_number(coefficient), variables.back()}));
      if (&functions == &constraints_) ++column_sizes_[variables.back()];
    }
    std::sort(variables.begin(), variables.end());
    if (std::adjacent_find(variables.begin(), variables.end()) != variables.end())
      records_.fail("this segment lists a variable twice");
  }

  double read_finite() {
    const double number = records_.real();
    if (std::isinf(number)) records_.fail("the number is infinite");
    return number;
  }

  Vector read_start(int size) {
    Vector values = Vector::Zero(size);
    for (int left = records_.count(size, "the count of values"); left > 0; --left) {
      records_.next();
      const int index = records_.index(size, "the index");
      values[index] = read_finite();
    }
    return values;
  }

  /// Of a row, or with -1 of a variable.
  std::pair<double, double> read_limits(int row) {
    const char kind = records_.next_key();
    if (kind == '5' && row >= 0) {
      const int bounds = records_.count(3, "the kind of complementarity");
      const int variable = records_.count(header_.variables, "a variable") - 1;
      if (variable < 0) records_.fail("variables are counted from 1 here");
      complemented_.push_back({variable, bounds});
      content_.complemented[row] = variable;
      return {bounds >= 2 ? -infinity : 0, bounds % 2 == 1 ? infinity : 0};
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
      const auto& [formula, listed, terms] = functions[k];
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
      if ((bounds % 2 == 1 && std::isinf(content_.variables.lower[variable])) ||
          (bounds >= 2 && std::isinf(content_.variables.upper[variable])))
        records_.fail(fmt::format("variable {} lacks a bound that is complemented", variable));
    }
  }

  NlRecords& records_;
  NlHeader header_;
  NlFormulas formulas_;
  std::vector<Function> constraints_;
  std::vector<Function> objectives_;
  NlContent content_;
  std::vector<Complemented> complemented_;
  std::vector<int> column_sizes_;
  std::vector<int> column_ends_;
  /// The keys of the segments that may come only once.
  std::set<char> seen_;
};

}  // namespace

int NlContent::constraint_degree() const {
  int degree = 0;
  for (int row = 0; row + 1 < length(functions); ++row)
    degree = std::max(degree, graph.nodes[functions[row]].degree);
  return degree;
}

NlContent read_nl(std::string_view bytes, const std::string& file) {
  NlRecords records(bytes, file);
  return NlReader(records).run();
}

}  // namespace orcon::ampl
