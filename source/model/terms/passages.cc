// Links conduct heat between nodes, and streams carry it from each of theirs to the next.
#include "model/terms/term.h"

namespace orcon::model {
namespace {

void add_varying_passage(const Network& network, const Passage& passage, NodeRows& rows) {
  VaryingTerm term{VaryingTerm::Kind::flow, network.gain_in(passage), {*passage.conductance}};
  if (passage.is_mutual())
    return rows.add_varying(std::move(term), {{passage.node, 1}, {passage.other, -1}});
  term.account = VaryingTerm::Account::surroundings;
  if (passage.given != nullptr) term.fields.push_back(*passage.given);
  rows.add_varying(std::move(term), {{passage.node, 1}});
}

void add_passages(const Network& network, NodeRows& rows) {
  for (const Passage& passage : network.passages()) {
    const auto& [part, coefficient, node, other, given] = passage;
    if (coefficient->varies() || (given != nullptr && given->depends_on_state())) {
      add_varying_passage(network, passage, rows);
      continue;
    }
    const double conductance = (*coefficient)({});
    rows.add_outflow(node, node, conductance);
    if (given != nullptr) {
      rows.add_data(DataTerm::Kind::ambient, *given, node, conductance);
      continue;
    }
    rows.add_outflow(node, other, -conductance);
    if (!passage.is_mutual()) continue;
    rows.add_outflow(other, other, conductance);
    rows.add_outflow(other, node, -conductance);
  }
}

}  // namespace

Term passages() {
  const auto end = [](const char* name, Part::Type part, const char* meaning) {
    return TermEntry{
        name, {part}, "", meaning, {}, "", "", dependence::of_passages, TermEntry::Form::end};
  };
  const auto coefficient = [](const char* name, Part::Type part, const char* meaning) {
    return TermEntry{
        name, {part}, "", meaning, Field::Range::non_negative, "", "", dependence::of_passages};
  };
  return {{end("To", Part::Type::link,
               "Another node, or a given temperature: a formula in t and the controls. Required."),
           coefficient("Conductance", Part::Type::link,
                       "A formula in t, the controls, the nodes and mean or point sensors, in W/K. "
                       "Required."),
           end("Inlet temperature", Part::Type::stream,
               "A node, or a formula like a link's `Conductance`. Required."),
           coefficient("Capacity rate", Part::Type::stream,
                       "Mass flow times specific heat: a formula like a link's `Conductance`, in "
                       "W/K. Required.")},
          nullptr,
          add_passages};
}

}  // namespace orcon::model
