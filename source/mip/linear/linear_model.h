#pragma once

#include <optional>

#include "mip/disjunctive_qp.h"
#include "qp/linear_program.h"

namespace orcon::mip {

enum class ColumnKind {
  continuous,
  /// A relay's variable that has two values, or whether a relay is at one of its levels.
  level,
  /// Whether an alternative is taken.
  choice,
  /// A start, or a piece of a square. Its best value follows from the others.
  dependent
};

/// A problem in time as a linear program with columns that must be at one of their bounds. Its
/// first columns are the problem's variables. Choices and the relays' rules have become the rows
/// that they imply, and the objective's curvature has become tangents from below. It refers to the
/// problem.
struct LinearModel {
  struct Column {
    [[nodiscard]] bool is_binary() const {
      return kind == ColumnKind::level || kind == ColumnKind::choice;
    }

    ColumnKind kind = ColumnKind::dependent;
    int stage = 0;
    /// Its variable's place in the stage, or -1.
    int control = -1;
    /// Of a level that has a column of its own.
    Range level = {};
  };
  /// The columns of a disjunction's alternatives, which follow each other.
  struct Choice {
    const Disjunction* disjunction = nullptr;
    int first_column = 0;
    /// The column of the alternative that it is nested in, or -1.
    int parent = -1;
  };

  /// Its programs are far quicker to solve, and more of their columns come out at a bound.
  [[nodiscard]] LinearModel without_objective() const;
  /// The variables in some values of the columns.
  [[nodiscard]] Vector variables(const Vector& v) const {
    return v.head(program->form().linear.size());
  }
  /// The same with each binary column as the variables have it, or as is nearest to that.
  [[nodiscard]] Vector rounded(Vector v) const;
  /// Only for the choices whose disjunctions hold.
  void settle_choices(Vector& v) const;
  /// How far a binary column is from its nearer bound, as a share. 0 for any other column.
  [[nodiscard]] double fraction(int column, double value) const;

  const DisjunctiveQp* program = nullptr;
  LinearProgram linear;
  std::vector<Column> columns;
  /// Each comes before those that are nested in it.
  std::vector<Choice> choices;
  /// For each row: the direction whose limits it has, or -1.
  std::vector<int> directions;
  /// The rows from this one on define the squares, and the columns from this one on are their
  /// pieces.
  int first_square = 0;
  int first_piece = 0;
  /// False if it had to assume a bound that the problem does not have. It then proves nothing.
  bool is_relaxation = true;
  /// Whether the objective is linear, but for the ties of the variables of the last stage.
  bool has_no_squares = false;
  /// Whether its rows have shown that the problem has no feasible point.
  bool is_contradictory = false;
};

/// The tangents are densest at the `centre`, and fit for changes of the objective of about this
/// `size`. Nothing if the model would be too large.
[[nodiscard]] std::optional<LinearModel> linear_model_of(const DisjunctiveQp& program,
                                                         const Vector& centre, double size,
                                                         Budget& budget);

}  // namespace orcon::mip
