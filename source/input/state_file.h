#pragma once

#include <string>

#include "model/loop_state.h"

/// A loop's state as the bytes of a file, whose format the manual has.
namespace orcon::input {

[[nodiscard]] std::string state_bytes(const LoopState& state);

/// Refuses bytes that are damaged, or of a later format. `file` names them in messages.
[[nodiscard]] LoopState read_state(const std::string& bytes, const std::string& file);

}  // namespace orcon::input
