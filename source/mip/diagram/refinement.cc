#include "mip/diagram/refinement.h"

#include <algorithm>

#include "mip/diagram/diagram.h"
#include "mip/heuristics.h"
#include "mip/patience.h"

namespace orcon::mip {
namespace {

constexpr double first_diagram_width = 100;
constexpr double diagram_growth = 4;
/// Paths only merge if they share their node in the guide, which splits each cell many times. That
/// pays once the guide has ruled out all but this share of the new diagram's room.
constexpr double open_share_of_a_guide = 1.0 / 16;
/// For the rows that the nodes of two stages carry, and the edges of all stages.
constexpr double most_diagram_bytes = 6e8;

double widest_diagram(const Layers& layers) {
  double bytes = 4.0 * sizeof(double) * length(layers.start_carried);
  for (const Layers::Layer& layer : layers.layers)
    bytes += sizeof(double) + (sizeof(int) + sizeof(double)) * 1.0 * length(layer.options);
  return most_diagram_bytes / bytes;
}

}  // namespace

void refine_diagrams(Search& search, double relative_gap, const std::function<double()>& work_limit,
                     const std::function<void(double)>& report) {
  if (search.program.relays.empty()) return;
  search.solve_root();
  Budget& budget = search.budget;
  const std::optional<PathRows> rows = path_rows(search.program, search.root, budget);
  const std::optional<Layers> layers = rows ? layers_of(*rows, budget) : std::nullopt;
  if (!rows || !layers) return;
  const double error = rows->expansion.error;
  const double widest = widest_diagram(*layers);
  std::optional<Diagram> guide;
  double nodes = 0;
  const auto build = [&](Diagram::Kind kind, double width) {
    const double cutoff =
        Gap{relative_gap, search.program.noise()}.cutoff(search.incumbent.value) + error;
    const bool is_guided =
        guide && (kind == Diagram::Kind::cheapest ||
                  guide->open_nodes < open_share_of_a_guide * width * length(layers->layers));
    std::optional<Diagram> diagram = build_diagram(
        *layers, {kind, static_cast<int>(width), cutoff, is_guided ? &*guide : nullptr},
        [&] { return budget.stopped(); }, budget);
    if (diagram) search.lower_bound = std::max(search.lower_bound, diagram->bound - error);
    if (diagram) nodes += diagram->nodes;
    return diagram;
  };
  for (double width = std::min(first_diagram_width, widest); !budget.stopped();) {
    const double before = budget.spent();
    if (std::optional<Diagram> merged = build(Diagram::Kind::merged, width))
      guide = std::move(merged);
    const std::optional<Diagram> cheapest =
        search.is_closed(relative_gap) ? std::nullopt : build(Diagram::Kind::cheapest, width / 2);
    for (int k = 0; cheapest && k < length(cheapest->paths); ++k) {
      Vector x = rows->expansion.centre;
      layers->write(cheapest->paths[k], x);
      if (search.attempt_near(x).found()) break;
    }
    if (report) report(nodes);
    const double affordable =
        std::min(width * (work_limit() - budget.spent()) / (budget.spent() - before), widest);
    if (search.is_closed(relative_gap) || affordable < 1.5 * width ||
        (guide && !guide->was_full && cheapest && !cheapest->was_full))
      return;
    // The last one takes all that is left.
    width = affordable < 2 * diagram_growth * width ? affordable : diagram_growth * width;
  }
}

void merge_paths(Search& search) {
  // Under prices, a point that costs twice the bound is likely paying penalties that it need not.
  const auto is_lost = [&] {
    return !search.incumbent.found() ||
           (search.program.form().hessian->linear_scale > 0 && !search.is_closed(0.5));
  };
  const double end = search.budget.spent() + hunting_work(search);
  if (is_lost())
    refine_diagrams(search, default_gap, [&] { return is_lost() ? end : search.work_limit; });
}

void merge_paths_within_limit(Search& search) {
  refine_diagrams(search, default_gap, [&] { return search.work_limit; });
}

}  // namespace orcon::mip
