// A libFuzzer target for everything that orcon parses. ORCON_PARSER in the environment names the
// parser. Any outcome but a result or an InputError is a finding.

#include <fmt/format.h>
#include <zlib.h>

#include <cstdint>
#include <cstdlib>
#include <string>

#include "../support/all_folders.h"
#include "ampl/nl_model.h"
#include "formulas/antiderivative.h"
#include "formulas/constraints.h"
#include "formulas/parser.h"
#include "input/parameters.h"
#include "input/recipe_input.h"
#include "input/state_file.h"
#include "input/table/reader.h"
#include "input/table/temperature_table.h"
#include "input/text_file.h"
#include "model/mesh/mesh_builder.h"
#include "model/mesh/refinement.h"
#include "model/mesh/survey.h"
#include "mpoc/problems/algebraic.h"
#include "text/words.h"

namespace orcon::tests {
namespace {

void read_parameters(const std::string& text) {
  // An include would read files outside the input.
  if (folded(text).find("include") != std::string::npos) return;
  const SplitWords split_words = text.size() % 2 == 0 ? SplitWords::apart : SplitWords::joined;
  (void)Parameters(parse_prm(text, "fuzz", split_words).statements, "fuzz").text();
}

void read_formulas(const std::string& text) {
  const std::size_t end = std::min(text.find('\n'), text.size());
  const Instance instance =
      make_algebraic({"x", "y"}, {text.substr(0, end), {}}, {text.substr(end), {}});
  const Vector x = instance.finest().complete(to_vector({0.5, -2}));
  const Problem& problem = instance.problem();
  (void)problem.gradient(x);
  (void)jacobian_matrix(problem, x);
  (void)hessian_matrix(problem, x, problem.rows(x));
  if (!problem.structure().quadratic || !problem.rows(x).allFinite()) return;
  (void)instance.finest().exact_form();
  DisjunctionBuilder builder(Vector::Ones(2), 2);
  instance.finest().state_rules(builder);
  (void)builder.finish();
}

void read_mesh(const std::string& bytes) {
  const LoadedMesh loaded = build_mesh(parse_msh(bytes, "fuzz"), "fuzz");
  (void)survey_regions(refined(loaded.mesh), loaded.regions);
}

void differentiate_nl(const std::string& bytes) {
  const NlModel model(read_nl(bytes, "fuzz"));
  const Vector x = Vector::LinSpaced(model.structure().variable_count(), -1, 2);
  (void)(model.objective(x) + model.gradient(x).sum() + model.jacobian(x).sum() +
         model.hessian(x, 1, model.rows(x)).sum());
}

/// The length of the text picks the entries.
void read_any_recipe(const std::string& text) {
  Scenario scenario;
  scenario.phases = {{{"up", {}}, {1, 9}, {}, 0, 2, 1}, {{"hold", {}}, {1, 1}, {}, 2}};
  scenario.controls.resize(2);
  scenario.controls[0].name = "u";
  std::vector<std::string> warnings;
  const std::optional<Matrix> schedule = read_recipe(text, "fuzz", scenario, warnings);
  if (schedule && schedule->cols() != 4) std::abort();
}

void read_any_table(const std::string& text) {
  const auto every = [&](std::size_t period) { return text.size() % period == 0; };
  TableFormat format{"u", every(5) ? TableFormat::Use::desired : TableFormat::Use::data, every(2)};
  if (every(7)) format.time_zone = zone_named("Europe/Berlin");
  if (every(11)) format.time_columns = split(every(2) ? "1, 2" : "1, 2, 3, 4", ',');
  if (every(13))
    format.time_format = every(2) ? "%y%j %H:%M:%S.%f%z" : every(3) ? "unix" : "spreadsheet";
  if (every(17)) format.where = {{"2", "a"}};
  if (every(19)) format.missing = {"-1"};
  std::vector<std::string> warnings;
  if (every(23)) {
    const TimeTable own =
        read_temperature_table(find_data_block(text, "fuzz", format), format, -273.15, warnings);
    if (!std::is_sorted(own.times.begin(), own.times.end()) || own.times.size() < 2) std::abort();
    return (void)(own(1) + own.slope(1));
  }
  const std::vector series{read_series(find_data_block(text, "fuzz", format), format, warnings)};
  const auto start = find_start_date(parse_stamp(every(3) ? "2026-01-31 23:30" : ""), series);
  const TimeTable table =
      table_of(series[0], origin_of(series[0], start, 2, warnings), 2, warnings);
  if (!std::is_sorted(table.times.begin(), table.times.end()) || table.times.size() < 2)
    std::abort();
  table.require_cover(2);
  (void)(table(1) + table.mean(0, 2));
}

template <typename Read>
void ignoring_refusal(const Read& read) {
  try {
    (void)read();
  } catch (const InputError&) {
    return;
  }
}

void read_any(const std::string& parser, const std::string& bytes) {
  if (parser == "mesh") return read_mesh(bytes);
  if (parser == "nl") return differentiate_nl(bytes);
  const std::string text = decode_text(bytes, "fuzz");
  if (parser == "parameters") {
    ignoring_refusal([&] { return parse_override(bytes); });
    read_parameters(text);
  } else if (parser == "formulas") {
    ignoring_refusal([&] { return Field("data", {text, {}}).at({{0.5, -2, 0}}, 1); });
    ignoring_refusal([&] {
      return parse_constraints({text, {}}, {"t", "x", "y"}, Language::in_time, {}, {{text, {}}});
    });
    ignoring_refusal([&] { return make_algebraic({"x", "y"}, {"x", {}}, {}, {}, {{{text, {}}}}); });
    ignoring_refusal([&] {
      const Expression formula = parse_data_formula({text, {}}, {}, {}, {"temperature"});
      int hint = 0;
      return find_jump(formula, {1}, 0, 1e4).value_or(Antiderivative(formula, 20)(50, hint).value);
    });
    read_formulas(text);
  } else if (parser == "recipe") {
    read_any_recipe(text);
  } else if (parser == "state") {
    // The checksum is made to fit, or nothing behind it would be reached.
    const LoopState state = read_state(
        text + fmt::format("\n{:08x}\n",
                           crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size())),
        "state");
    Scenario scenario;
    scenario.controls.emplace_back().name = "pump";
    scenario.sensors.emplace_back().name.value = "room";
    const LoopState matched = state.matched_to(scenario);
    (void)matched.plan_on(matched.horizon_of(scenario));
  } else if (parser == "table") {
    read_any_table(text);
  } else {
    const Value value{{text, {}}, "value", {}, true};
    ignoring_refusal([&] { return value.numbers(); });
    ignoring_refusal([&] { return value.pairs(value.names_among({"u", "probe"}), "name"); });
    (void)value.whole_number(0, 100);
  }
}

}  // namespace
}  // namespace orcon::tests

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const parser = std::getenv("ORCON_PARSER");
  orcon::tests::ignoring_refusal([&] {
    orcon::tests::read_any(parser == nullptr ? "" : parser, {data, data + size});
  });
  return 0;
}
