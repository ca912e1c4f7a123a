#pragma once

#include <functional>

#include "model/fem/equation.h"
#include "model/fem/node_rows.h"

namespace orcon::model {

/// A formula that a term reads from the parameter file.
struct TermEntry {
  std::string name;
  /// The parts that have it. They also tell its subsection.
  std::vector<Part::Type> parts;
  /// If empty, it is required or has a `fallback`.
  std::string default_value;
  std::string meaning;
  /// Set for a coefficient.
  std::optional<Field::Range> range = {};
  /// Why it has no effect on the other boundaries.
  std::string idle_reason = {};
  /// An earlier entry of the same subsection that stands in for it.
  std::string fallback = {};
  /// By default a coefficient may depend on the place alone, and any other entry also on the time.
  std::optional<Dependence> dependence = {};

  enum class Form {
    formula,
    /// A formula that makes the body vary unless it is zero.
    nonlinear,
    /// A formula, or the name of a node that is then the other end of an exchange.
    end,
    /// Two ascending numbers, which become the fields NAME and NAME end. It may be empty.
    interval
  };
  Form form = Form::formula;
};

/// Adds what a term brings to one element.
using Integrand = std::function<void(const Element&)>;

/// Each of them in turn.
[[nodiscard]] Integrand all_of(std::vector<Integrand> integrands);
/// That of a varying term whose sites are the corners.
[[nodiscard]] Integrand at_corners(Equation& equation, int number);

/// The heat that is stored in the body grows by the sum of the terms.
struct Term {
  std::vector<TermEntry> entries;
  /// Null where it does not act. The result refers to the arguments.
  Integrand (*in_zone)(const Zone& zone, Equation& equation) = nullptr;
  void (*in_network)(const Network& network, NodeRows& rows) = nullptr;
};

/// In the order of their entries in the manual.
[[nodiscard]] const std::vector<Term>& all_terms();

#define TERM(function) [[nodiscard]] Term function();
#include "model/terms/terms.def"
#undef TERM

}  // namespace orcon::model
