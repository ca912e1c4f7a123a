#include "model/terms/term.h"

namespace orcon::model {

const std::vector<Term>& all_terms() {
  static const std::vector<Term> terms{
#define TERM(function) function(),
#include "model/terms/terms.def"
#undef TERM
  };
  return terms;
}

}  // namespace orcon::model
