#pragma once

#include "mip/search.h"

namespace orcon::mip {

/// Nodes whose incumbent is that of a search. It refers to the search.
class SearchRelaxation : public NodeRelaxation {
 public:
  SearchRelaxation(Search& search, double relative_gap)
      : search_(search), gap_{relative_gap, search.program.noise()} {}

  [[nodiscard]] double best() const final { return search_.incumbent.value; }
  [[nodiscard]] double cutoff() const override { return gap_.cutoff(best()); }
  [[nodiscard]] Team::Message pack() const final {
    return {search_.incumbent.x.begin(), search_.incumbent.x.end()};
  }
  void unpack(double value, const Team::Message& message) final;

 protected:
  Search& search_;

 private:
  Gap gap_;
};

/// Searches all branches, and solves each node in its variables instead of through W. A node costs
/// far more, but it may have relays, and an objective that is nearly flat in some directions does
/// it no harm. It goes on until no node is open, or `stop` says so on any member.
SearchState search_primal_tree(Search& search, double relative_gap, const Team& team,
                               const std::function<bool()>& stop,
                               const std::function<void(const SearchState&)>& report = {});

}  // namespace orcon::mip
