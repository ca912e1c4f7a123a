#pragma once

// Each folder has a namespace, which sees those of the folders below it. `core` shares the
// namespace orcon itself with the public headers.
// clang-format off
namespace orcon {
namespace text {}
namespace qp {}
namespace mip { using namespace qp; }
namespace formulas { using namespace text; }
namespace parallel { using namespace text; }
namespace ampl { using namespace text; }
namespace mpoc { using namespace mip; using namespace formulas; using namespace parallel; }
namespace model { using namespace qp; using namespace formulas; using namespace parallel; }
namespace reduce { using namespace model; }
namespace ocp { using namespace reduce; using namespace mpoc; }
namespace control { using namespace ocp; }
namespace input { using namespace model; using namespace mpoc; using namespace ampl; }
namespace output { using namespace control; using namespace input; }
namespace job { using namespace output; }
namespace app { using namespace job; }
namespace python { using namespace job; }
}  // namespace orcon
// clang-format on
