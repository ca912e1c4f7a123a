#pragma once

#include "input/values.h"
#include "mpoc/relaxation/ipopt_adapter.h"

namespace orcon::input {

/// Takes "name = value" and "name value", separated by commas or semicolons. It refuses options
/// with which Ipopt cannot solve.
[[nodiscard]] IpoptOptions read_ipopt_options(const Value& value);

}  // namespace orcon::input
