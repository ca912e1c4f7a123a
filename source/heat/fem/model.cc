#include "heat/fem/model.h"

#include <algorithm>

namespace orcon {

bool FiniteElementModel::has(DataTerm::Kind kind, bool varying_only) const {
  return std::any_of(data.begin(), data.end(), [&](const DataTerm& term) {
    return term.kind == kind && (!varying_only || term.field->depends_on_time());
  });
}

Vector FiniteElementModel::data_at(DataTerm::Kind kind, double time) const {
  Vector sum = Vector::Zero(length(points));
  if (!has(kind, false)) return sum;
  team.together([&] {
    for (const DataTerm& term : data) {
      if (term.kind == kind) sum += term.weights * term.field->at(term.points, time);
    }
  });
  return sum;
}

}  // namespace orcon
