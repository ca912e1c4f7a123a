#pragma once

#include "model/fem/element.h"
#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Gathers the varying terms of a model, element by element. It refers to its arguments.
class VaryingAssembly {
 public:
  VaryingAssembly(const Scenario& scenario, const FunctionSpace& space, FiniteElementModel& model);

  /// The number of a term without sites, for the following. All ranks must declare the same ones.
  [[nodiscard]] int declare(VaryingTerm term);
  /// The same for heat that enters a zone, which the zone's sensors of heat flow read.
  [[nodiscard]] int declare_inflow(const Zone& zone, Expression formula, std::vector<Field> fields,
                                   VaryingTerm::Account account, std::vector<int> controls = {});
  /// The same for the conductance times the opposite temperature less the own. The conductance is
  /// taken at their mean.
  [[nodiscard]] int declare_exchange(const Field& conductance);
  /// Spares a term the evaluation of its formula. See VaryingTerm::original.
  void note_multiple(int number, double factor, int original);

  /// Each corner is a site, with its share of the element as the weight.
  void add_corners(int number, const Element& element);
  /// The same for a side of a seam, with the other side as the opposite.
  void add_sides(int number, const Element& element);
  /// Each corner gains the matrix times the function at the corners, or for an exchange between
  /// itself and them.
  void add_couplings(int number, const Element& element, const ElementMatrix& matrix);
  /// The reactions and the sensors of heat flow that the zone has.
  void add_zone(const Zone& zone, const Element& element);

  /// After the matrices are compressed, and the initial temperatures known. All ranks call it
  /// together.
  void finish();

 private:
  void add_shares(Triplets& entries, const Element& element, const Dofs& columns) const;
  void find_sites(VaryingTerm& term, const Triplets& entries, const Matrix& places) const;
  void finish_reactions();
  void finish_meters();

  const Scenario& scenario_;
  const FunctionSpace& space_;
  FiniteElementModel& model_;
  StateLayout& layout_;
  /// For each term, by own row and the column's number in the whole mesh.
  std::vector<Triplets> entries_;
  /// Of each vertex, the area of the fixed faces around it: in all, and for each heat flow.
  Triplets fixed_areas_;
  std::vector<Triplets> metered_areas_;
};

}  // namespace orcon::model
