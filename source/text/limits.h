#pragma once

/// Sizes past which input is refused. They lie well above real use.
namespace orcon::limits {

inline constexpr int steps = 1'000'000;
inline constexpr int refinements = 12;
inline constexpr int starts = 1'000'000;
inline constexpr int formula_nesting = 100;
inline constexpr int constraint_rows = 200'000;
/// k (n - k) for "at most k of" n, which is about the number of its slacks.
inline constexpr int counted_combinations = 20'000;
/// Of one control.
inline constexpr int levels = 128;
inline constexpr int include_depth = 16;
inline constexpr int included_files = 1000;
inline constexpr long text_file_bytes = 256L << 20;

}  // namespace orcon::limits
