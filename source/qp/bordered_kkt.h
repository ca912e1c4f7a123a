#pragma once

#include <memory>
#include <vector>

#include "qp/hessian.h"

/// A factorisation with more rows, which are kept in a dense Schur complement. `rows` has a column
/// for each of them.
namespace orcon::qp {

/// The rows are fixed too. `places` are the numbers, among all fixed rows, of the base's and then
/// of these.
[[nodiscard]] std::unique_ptr<Kkt> with_fixed_rows(std::unique_ptr<Kkt> base, Matrix rows,
                                                   std::vector<int> places);

/// The Hessian gains rows diag(weights) rows'.
[[nodiscard]] std::unique_ptr<Kkt> with_springs(std::unique_ptr<Kkt> base, Matrix rows,
                                                const Vector& weights);

}  // namespace orcon::qp
