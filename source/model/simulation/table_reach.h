#pragma once

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Notices where a run goes beyond the rows of a table in the temperature. It refers to the model.
class TableReach {
 public:
  explicit TableReach(const FiniteElementModel& model);

  void add(const Vector& state);
  /// One for each such table. All ranks call it together.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Use {
    const Expression* look_up;
    const VaryingTerm* term;
    double lowest = infinity;
    double highest = -infinity;
  };

  void find_uses(const Expression& formula, const VaryingTerm& term);

  const FiniteElementModel& model_;
  std::vector<Use> uses_;
};

}  // namespace orcon::model
