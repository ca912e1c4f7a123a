#pragma once

#include <string>
#include <vector>

namespace orcon::input {

enum class ProblemKind { heat_control, algebraic, gap_domain, ampl };
/// As the parameter `Problem` has them, in the same order.
[[nodiscard]] const std::vector<std::string>& problem_names();

/// A parameter as the manual describes it.
struct Declaration {
  std::string name;
  /// Empty if there is none.
  std::string default_value;
  std::string meaning;
  /// The valid values, if they are few.
  std::vector<std::string> choices = {};
  /// The problems on which it has an effect; empty for those of its subsection.
  std::vector<ProblemKind> problems = {};
};

struct SectionDeclaration {
  /// Empty for the top level.
  std::string name;
  /// For a subsection that may occur many times, what follows its name.
  std::string placeholder;
  /// Empty for all.
  std::vector<ProblemKind> problems;
  std::vector<Declaration> entries;
  /// Whether the user names its entries, of which the one declaration is a pattern.
  bool has_free_names = false;

  [[nodiscard]] std::string title() const {
    return placeholder.empty() ? name : name + " " + placeholder;
  }
};

/// Every parameter. Files are checked against it, and the manual is generated from it.
[[nodiscard]] const std::vector<SectionDeclaration>& catalogue();

}  // namespace orcon::input
