#include "input/table_input.h"

#include "input/schedule_csv.h"
#include "input/text_file.h"
#include "text/words.h"

namespace orcon {
namespace {

std::optional<double> time_unit_of(const Value& value) {
  if (value.empty()) return std::nullopt;
  if (const auto seconds = seconds_in(value.value)) return seconds;
  try {
    return value.positive();
  } catch (const InputError&) {
    value.fail("cannot be " + in_quotes(value.value),
               "Give ms, s, min, h, d, week, or a number of seconds.");
  }
}

}  // namespace

void define_tables(Parameters& parameters, double end_time) {
  for (const Text& name : parameters.labels("Table")) {
    const auto get = [&](const char* entry) { return parameters.get("Table", entry, name.value); };
    const Value column = get("Column");
    const TableRequest request{
        column.empty() ? name.value : column.value,
        column.empty(),
        get("Interpolation").choice() == 1,
        {time_unit_of(get("Time unit")), static_cast<DateOrder>(get("Date order").choice())},
        end_time};
    const Text file = parameters.resolve_path("Table", "File", name.value);
    parameters.define_table(
        name,
        read_table(read_text(file.value, file.place), file.value, request, parameters.warnings),
        end_time);
  }
}

}  // namespace orcon
