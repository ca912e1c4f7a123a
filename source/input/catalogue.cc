#include "input/catalogue.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <orcon/solve.h>

#include "model/terms/term.h"
#include "text/limits.h"

namespace orcon::input {
namespace {

std::vector<SectionDeclaration> general_sections() {
  const std::vector heat{ProblemKind::heat_control};
  const std::vector algebraic{ProblemKind::algebraic};
  const std::vector<std::string> yes_or_no{"true", "false"};
  std::vector<std::string> methods;
  for (const Method method : {Method::smoothed_fb, Method::offset_ks, Method::direct_ks,
                              Method::scholtes_sc, Method::scholtes_cc}) {
    methods.push_back(to_string(method));
  }
  return {
      {"", "", {}, {{"Problem", "", "The kind of problem. Required.", problem_names()}}},
      {"Constants",
       "",
       {},
       {{"NAME", "",
         "Any name and a number, for use in formulas and numbers. Its own value may use the "
         "constants above it."}},
       true},
      {"Constraints",
       "",
       {ProblemKind::heat_control, ProblemKind::algebraic},
       {{"List", "",
         "Constraints separated by `;`, with `and`, `or`, `complements` and `at most k of (...)`. "
         "In heat control they are linear in the controls and sensors, and may use the time t, "
         "`rate`, `integral`, `total`, `initial` and `final`."},
        {"Enforced at",
         "nodes",
         "Whether or-constraints and limits on sensors also hold between the time nodes.",
         {"nodes", "all times"},
         heat}}},
      {"Penalty",
       "NAME",
       {ProblemKind::heat_control, ProblemKind::algebraic},
       {{"List", "", "Inequalities that may be broken at a cost, separated by `;`. Required."},
        {"Weight", "1",
         "The weight of half the square of each one's excess, which in heat control is integrated "
         "over time. There it may be a formula in t."}}},
      {"Solver",
       "",
       {},
       {{"Method", methods[0], "What replaces each or-constraint.", methods},
        {"Schedule", "automatic", "How the relaxation parameter falls.", {"automatic", "paper"}},
        {"Tolerance", "1e-4", "The largest violation that counts as feasible."},
        {"Polish", "true", "Solve the chosen branch to rounding, and look for better branches.",
         yes_or_no},
        {"Effort", "1", "Multiplies the work that the search for the best branch may do."},
        {"Prove global", "false",
         "Prove the global minimum. It needs a convex quadratic objective and linear constraints.",
         yes_or_no},
        {"Relative gap", "1e-6",
         "A proof ends when the objective exceeds the lower bound by at most this share."},
        {"Time limit", "none",
         "Seconds for the whole run, from reading the mesh. The best result so far is then "
         "written."},
        {"Ipopt options", "",
         "Options that override orcon's own, as in `max_iter = 100; mu_strategy = adaptive`."}}},
      {"Study",
       "",
       {},
       {{"Starts", "0",
         fmt::format("Random starts for each method, up to {}. With 0 there is no study.",
                     limits::starts)},
        {"Methods", fmt::format("{}", fmt::join(methods, ", ")), "The methods to compare."},
        {"Seed", "1", "A whole number that fixes the starts."},
        {"Delta", "0",
         "The offset in the quality f - f_min + delta of the performance profiles."}}},
      {"Variables",
       "",
       {},
       {{"Names", "", "The variables, separated by commas. Required.", {}, algebraic},
        {"Start", "",
         "One number for all variables, or one for each; zero if empty, or the start of an `.nl` "
         "file. Heat control also takes "
         "one for each control."},
        {"Start lower", "",
         "The lower corner of the box that a study draws from, given like `Start`. If empty, the "
         "lower bounds, or else a typical size below zero."},
        {"Start upper", "", "The upper corner of that box."}}},
      {"Output",
       "",
       {},
       {{"VTK every",
         "1",
         "Time steps between frames for ParaView; 0 for none. The last step always has a frame.",
         {},
         heat},
        {"Report", "true", "Write report.html.", yes_or_no}}},
      {"Objective",
       "",
       heat,
       {{"Minimize", "", "A smooth formula in the variables. Required.", {}, algebraic},
        {"State weight", "",
         "The weight of half the integral of the squared deviation from the desired state. If "
         "empty 1, or 0 where there is no desired state or control but a sensor's `Desired`, a "
         "`Price`, a penalty or a `Time weight`."},
        {"L2 weight", "0", "The weight of half the integral of each control's square."},
        {"H1 weight", "0",
         "The weight of half the integral of the square of each control's rate of change."},
        {"Desired state", "",
         "A formula in x, y, z and t. If empty, the state that the `Desired` controls produce."},
        {"Observed region", "",
         "The region, the boundary or the nodes where the state is compared with the desired one. "
         "If empty, the whole mesh, or without one all nodes."},
        {"Final weight", "0",
         "The weight of half the squared deviation at the end time, in seconds."},
        {"Time weight", "0", "The objective gains this times the end time."}}},
      {"AMPL",
       "",
       {ProblemKind::ampl},
       {{"File", "", "An `.nl` file, as AMPL, Pyomo and JuMP write it. Required."}}},
      {"Gap domain",
       "",
       {ProblemKind::gap_domain},
       {{"Targets", "", "The point to come near, as numbers separated by commas. Required."},
        {"Gap from", "0", "No entry may lie strictly between this and `Gap to`."},
        {"Gap to", "1", "The upper end of the gap."},
        {"Budget", "none", "The most that the entries may sum to."}}}};
}

/// Appends what the terms of the equation read in any of these parts.
std::vector<Declaration> term_entries(const std::vector<Part::Type>& parts,
                                      std::vector<Declaration> entries = {}) {
  for (const Term& term : all_terms()) {
    for (const TermEntry& entry : term.entries) {
      if (std::count(parts.begin(), parts.end(), entry.parts[0]) > 0)
        entries.push_back({entry.name, entry.default_value, entry.meaning});
    }
  }
  return entries;
}

std::vector<Declaration> material_entries() {
  std::vector<Declaration> entries = term_entries({Part::Type::material});
  for (Declaration& entry : entries) {
    if (!std::exchange(entry.default_value, "").empty())
      entry.meaning = "Replaces the heat equation's in this region.";
  }
  entries[0].meaning += " Where materials overlap, the later one holds.";
  return entries;
}

/// Appends the entries that tell how a file with rows in time is read.
std::vector<Declaration> with_format_entries(std::vector<Declaration> entries) {
  entries.insert(
      entries.end(),
      {{"Lines", "",
        "The lines that hold the headings and the data, as in `18 to 8778`, or the first of "
        "them."},
       {"Where", "",
        "Picks one series of several, as in `station = roof`, with `;` between conditions."},
       {"Time column", "",
        "A heading, or a number from 1; or several, as in `year, month, day, hour`."},
       {"Time format", "",
        "As for `strptime`, with `%f` for a fraction, and a blank between columns; or `unix`; or "
        "`spreadsheet` for days since 1900."},
       {"Time unit", "",
        "Of times that are plain numbers: `us`, `ms`, `s`, `min`, `h`, `d`, `week`, or a number "
        "of seconds. If empty, the heading's, as in `time [h]`, or else `s`."},
       {"Date order",
        "automatic",
        "How a date like 01/02/26 is read.",
        {"automatic", "day first", "month first", "year first"}},
       {"Time zone", "", "Of dates without an offset, such as `Europe/Berlin` or `UTC+1`."},
       {"Decimal mark",
        "automatic",
        "The other may separate thousands.",
        {"automatic", "point", "comma"}},
       {"Missing", "",
        "What marks a missing reading, beside an empty cell and words like `NaN`; or `none`. If "
        "empty, a number like -9999 that leaps out of the data."}});
  return entries;
}

std::vector<SectionDeclaration> heat_sections() {
  const std::vector heat{ProblemKind::heat_control};
  return {
      {"Mesh",
       "",
       heat,
       {{"File", "",
         "A Gmsh mesh, which also sets the dimension. Required unless there are nodes."},
        {"Refinements", "0",
         fmt::format("How often each cell is split, up to {}.", limits::refinements)},
        {"Scale", "1",
         "The length of one unit of the mesh, such as 1e-3 for millimetres. Formulas and points "
         "use the scaled coordinates."},
        {"Geometry",
         "planar",
         "An axisymmetric body turns about the y axis, and x is its radius.",
         {"planar", "axisymmetric"}},
        {"Depth", "1",
         "The thickness of a planar 2-D mesh, the cross-section of a planar 1-D one, or the length "
         "of an axisymmetric 1-D one."},
        {"Estimate error",
         "false",
         "Replay the schedule on the mesh refined once, and report how much each sensor changes.",
         {"true", "false"}}}},
      {"Time",
       "",
       heat,
       {{"End time", "", "The length of the schedule, in s. Required unless there are phases."},
        {"Steps", "",
         fmt::format("The number of equal time steps, up to {}. Required unless there are phases.",
                     limits::steps)},
        {"Initial state",
         "given",
         "Whether the temperatures start as they are given; steady, under the data at t = 0 and "
         "each control's `Before`; or so that they end as they began.",
         {"given", "steady", "periodic"}},
        {"State", "",
         "A file with the saved state of a closed loop, from which the horizon starts."},
        {"Start date", "",
         "The date of t = 0, such as `2026-01-31 18:30`, to which all tables with dates are "
         "aligned. If empty, the first row of the first of them."},
        {"Scheme",
         "",
         "If empty, `resolved` where there is a sensor, a phase or a control in `steps`, and "
         "otherwise "
         "`Crank-Nicolson`.",
         {"Crank-Nicolson", "resolved"}},
        {"Tolerance", "1e-3",
         "The error that resolved time may leave, as a share of the objective and of each sensor's "
         "range."}}},
      {"Phase",
       "NAME",
       heat,
       {{"Duration", "",
         "In s: a number, or a range such as `600 to 14400` from which orcon chooses. Phases "
         "follow each other in the file's order. Required."},
        {"Steps", "1", "The number of its steps, which are equal."},
        {"List", "",
         "Constraints that hold within it, both ends included. Here `initial`, `final` and "
         "`integral` refer to the phase."}}},
      {"Table", "NAME", heat,
       with_format_entries(
           {{"File", "",
             "A CSV file with a column for the time. NAME is then a function of the time in "
             "formulas. "
             "It needs this or `Rows`, unless Python's `set_table` fills it."},
            {"Rows", "", "Times and values in place of a file, as in `0, 1.5; 200, 0.7`."},
            {"Argument",
             "t",
             "With `temperature`, the first column or the `Time column` holds temperatures, and "
             "NAME "
             "stands for its value at the local one. It is constant beyond its ends.",
             {"t", "temperature"}},
            {"Interpolation",
             "linear",
             "With `steps` a row holds until the next.",
             {"linear", "steps"}},
            {"Column", "",
             "The heading of the values, or their column's number from 1. If empty, NAME, or else "
             "the "
             "only other column with numbers."}})},
      {"Heat equation", "", heat,
       term_entries({Part::Type::material}, {{"Temperature unit",
                                              "",
                                              "Radiation needs it, and results then show it.",
                                              {"C", "K"}}})},
      {"Material", "REGION", heat, material_entries()},
      {"Boundary", "REGION", heat,
       term_entries(
           {Part::Type::insulated, Part::Type::fixed, Part::Type::convective},
           {{"Type",
             "insulated",
             "The condition on these faces. Where boundaries overlap, the later one holds.",
             {"insulated", "fixed", "convective"}}})},
      {"Contact", "REGION", heat, term_entries({Part::Type::contact})},
      {"Reaction", "NAME", heat,
       term_entries(
           {Part::Type::reaction},
           {{"Region", "all", "Where this quantity exists, such as a degree of cure or a dose."}})},
      {"Node", "NAME", heat, term_entries({Part::Type::node})},
      {"Link", "NAME", heat, term_entries({Part::Type::link}, {{"From", "", "A node. Required."}})},
      {"Stream", "NAME", heat,
       term_entries({Part::Type::stream},
                    {{"Through", "", "The nodes in their order, separated by commas. Required."}})},
      {"Sensor",
       "NAME",
       heat,
       {{"Point", "",
         "Its coordinates, separated by commas. Without this, `Region` or `Boundary`, it reads the "
         "whole body."},
        {"Region", "", "The region or the nodes that it reads."},
        {"Boundary", "", "The faces that it reads."},
        {"Quantity", "temperature",
         "Or a reaction's name, or `heat flow`: the watts into the body through its `Boundary`."},
        {"Noise", "1",
         "The deviation of a reading. A fit and an estimate weigh each by one over it."},
        {"Statistic",
         "mean",
         "The mean over the volume or the area, or an extreme over the vertices.",
         {"mean", "max", "min"}},
        {"Relative to", "0",
         "A formula in x, y, z and t that is first subtracted from the temperature."},
        {"Desired", "",
         "A formula in t, such as a set point or a measurement. It needs the statistic `mean`."},
        {"Weight", "1",
         "The weight of half the integral of the squared deviation from `Desired`. A formula in t "
         "counts with its mean over each step."}}},
      {"Control",
       "NAME",
       heat,
       {{"Region", "",
         "The region or the nodes that the control heats. Without this, `Boundary` and "
         "`Temperature of` it "
         "heats nothing, and a rule or a formula must name it."},
        {"Boundary", "", "The faces through which the control is a heat flux."},
        {"Temperature of", "",
         "Fixed or convective faces, to whose `Temperature` the control adds itself times `Gain`."},
        {"Gain", "1",
         "A formula in x, y, z, t, the nodes and mean or point sensors: W/m^3 in a region, W/m^2 "
         "on a boundary, or W in each node, per unit of the control."},
        {"Power", "",
         "In place of `Gain`: W per unit, spread evenly over the region or the boundary as it is "
         "meshed. It may name t, the nodes and those sensors."},
        {"Shape",
         "linear",
         "Whether the control is linear between the nodes, constant over each step, or one value "
         "for the whole horizon.",
         {"linear", "steps", "constant"}},
        {"Desired", "",
         "A formula in t, or a .csv file with a column for the time. Zero if empty."},
        {"Price", "0",
         "A formula in t. The objective gains the integral of it times the control, so it is per "
         "unit and second."},
        {"Levels", "",
         "The values that it may take, as in `0, 1` or `0, 30 to 100`. It then changes in steps, "
         "if at all."},
        {"Least on time", "0",
         "Seconds for which it stays on, that is not zero, once it is turned on. They are rounded "
         "up to whole steps, and the end time may cut the last run short."},
        {"Least off time", "0", "The same for staying at zero."},
        {"Most on time", "none",
         "Seconds for which it may stay on. They are rounded down to whole steps, and count from t "
         "= 0, or from earlier if `Held for` is given."},
        {"Most off time", "none", "The same for staying at zero."},
        {"Most switches", "none", "A limit on how often it is turned on or off. Each counts."},
        {"Start cost", "0", "What the objective gains each time that it is turned on."},
        {"Before", "",
         "Its value before t = 0, from which its `rate` and the H1 term then start. If empty, it "
         "is "
         "0 and they are free. Any other value implies `Shape = steps` unless a `Shape` is given."},
        {"Held for", "for ever", "Seconds for which it has been on, or off, at t = 0."}}},
      {"Unknown",
       "NAME",
       heat,
       {{"Lower", "none",
         "NAME is a constant, or several with commas between them, that `--fit` finds. It starts "
         "from their values, and keeps them above this."},
        {"Upper", "none", "And below this."},
        {"Deviation", "none", "How well the value is known already."},
        {"Drift", "0",
         "The deviation that it gains in one second, which grows as the root of the time. Only a "
         "closed loop's `estimate` uses it."}}},
      {"Experiment", "NAME", heat,
       with_format_entries(
           {{"File", "",
             "A log for `--fit`: a CSV file with columns for the time, each control, and any of "
             "the "
             "sensors, nodes and tables. Required."},
            {"Columns", "",
             "The headings or numbers of those whose names are not the headings, as in `heater: "
             "Q1, "
             "probe: T1`."},
            {"Constants", "",
             "Values for this experiment alone, as in `ambient: 22.2`. A control that is not "
             "logged "
             "may get one too."},
            {"Use", "fit", "A `check` only tests the fitted model.", {"fit", "check"}}})},
      {"Reduction",
       "",
       heat,
       {{"Tolerance", "1e-8",
         "The relative error that the reduced model may have in the objective. Where time is "
         "resolved, the default stands for a hundredth of Time/Tolerance."},
        {"Verify",
         "true",
         "Check the objective by a simulation of the full model. Sensors and frames need that "
         "simulation anyway.",
         {"true", "false"}}}}};
}

}  // namespace

const std::vector<std::string>& problem_names() {
  static const std::vector<std::string> names{"heat control", "algebraic", "gap domain", "AMPL"};
  return names;
}

const std::vector<SectionDeclaration>& catalogue() {
  static const std::vector<SectionDeclaration> sections = [] {
    std::vector<SectionDeclaration> all = general_sections();
    const std::vector<SectionDeclaration> heat = heat_sections();
    all.insert(all.begin() + 2, heat.begin(), heat.end());
    return all;
  }();
  return sections;
}

}  // namespace orcon::input
