#pragma once

/// Sizes past which input is refused. They lie well above real use.
namespace orcon::text::limits {

inline constexpr int steps = 1'000'000;
inline constexpr int refinements = 12;
inline constexpr int starts = 1'000'000;
inline constexpr int formula_nesting = 100;
inline constexpr int constraint_rows = 200'000;
/// k (n - k) for "at most k of" n, which is about the number of its slacks.
inline constexpr int counted_combinations = 20'000;
/// Of one control, or of an integer variable.
inline constexpr int levels = 128;
/// Of a formula in an .nl file, where a sum may be a chain. The stack holds some times as much.
inline constexpr int nl_nesting = 10'000;
/// The pairs of a defined variable and a variable that it depends on.
inline constexpr long nl_dependences = 100'000'000;
inline constexpr int include_depth = 16;
inline constexpr int included_files = 1000;
inline constexpr long text_file_bytes = 256L << 20;
inline constexpr long state_bytes = 16L << 30;

}  // namespace orcon::text::limits
