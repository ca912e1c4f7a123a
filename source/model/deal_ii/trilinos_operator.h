#pragma once

#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include "model/fem/library.h"

namespace orcon::model {

[[nodiscard]] std::shared_ptr<SparseOperator> trilinos_operator(
    const dealii::TrilinosWrappers::SparsityPattern& pattern);

}  // namespace orcon::model
