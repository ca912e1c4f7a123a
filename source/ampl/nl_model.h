#pragma once

#include "ampl/nl_derivatives.h"
#include "ampl/nl_reader.h"

namespace orcon::ampl {

/// The functions of an .nl file, with its first objective turned into one to minimise. It has no
/// pairs.
class NlModel final : public Problem {
 public:
  explicit NlModel(const NlContent& content);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  [[nodiscard]] double objective(const Vector& x) const override;
  [[nodiscard]] Vector gradient(const Vector& x) const override;
  [[nodiscard]] Vector rows(const Vector& x) const override;
  [[nodiscard]] Vector jacobian(const Vector& x) const override;
  [[nodiscard]] Vector hessian(const Vector& x, double objective_weight,
                               const Vector& row_weights) const override;

  const bool maximizes;

 private:
  [[nodiscard]] double sense() const { return maximizes ? -1 : 1; }
  template <typename Find>
  [[nodiscard]] Vector at_or_beside(const Vector& x, const Find& find) const;

  Structure structure_;
  mutable NlDerivatives functions_;
};

}  // namespace orcon::ampl
