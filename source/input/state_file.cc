#include "input/state_file.h"

#include <fmt/format.h>
#include <zlib.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "text/words.h"

namespace orcon::input {
namespace {

using Outline = nlohmann::json;

constexpr std::string_view state_title = "orcon state ";
constexpr int state_format = 1;
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a state's numbers are little-endian");

/// The last line.
std::string checksum_line(std::string_view bytes) {
  return fmt::format(
      "\n{:08x}\n", crc32_z(0, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size()));
}

/// Calls `visit(key, member)` for all that is stored but the tables.
template <typename State, typename Visit>
void for_each_member(State& state, Visit& visit) {
  visit("body", state.body);
  visit("controls", state.controls);
  visit("sensors", state.sensors);
  visit("time", state.time);
  visit("temperatures", state.temperatures);
  visit("past times", state.past.times);
  visit("past starts", state.past.starts);
  visit("past ends", state.past.ends);
  visit("earlier", state.past.earlier);
  visit("totals", state.past.totals);
  visit("held for", state.held_for);
  visit("offsets", state.offsets);
  visit("lowest", state.lowest);
  visit("highest", state.highest);
  visit("constants", state.constants);
  visit("start date", state.start_date);
  visit("unknowns", state.belief.unknowns);
  visit("spread", state.belief.spread);
  visit("fitted deviations", state.belief.fitted_deviations);
  visit("surprises", state.belief.surprises);
  visit("model error", state.belief.model_error);
  visit("plan times", state.plan_times);
  visit("plan", state.plan);
  visit("modes", state.modes);
}

template <typename Member>
constexpr bool is_array = std::is_same_v<Member, Matrix> || std::is_same_v<Member, Vector>;

/// An array stands in the outline as its rows, its columns and the place of its first number.
struct StateWriter {
  template <typename Member>
  void operator()(const std::string& key, const Member& member) {
    if constexpr (std::is_same_v<Member, std::vector<double>>) {
      (*this)(key, to_vector(member));
    } else if constexpr (is_array<Member>) {
      outline[key] = {member.rows(), member.cols(), numbers.size()};
      numbers.insert(numbers.end(), member.data(), member.data() + member.size());
    } else {
      outline[key] = member;
    }
  }

  Outline outline = Outline::object();
  std::vector<double> numbers;
};

struct Damage {};

void require_intact(bool holds) {
  if (!holds) throw Damage();
}

struct StateReader {
  template <typename Member>
  void operator()(const std::string& key, Member& member) const {
    if constexpr (std::is_same_v<Member, std::vector<double>>) {
      Vector own;
      (*this)(key, own);
      member.assign(own.begin(), own.end());
    } else if constexpr (is_array<Member>) {
      const auto count = static_cast<long>(numbers.size() / sizeof(double));
      const long rows = whole(outline.at(key).at(0));
      const long columns = whole(outline.at(key).at(1));
      const long first = whole(outline.at(key).at(2));
      require_intact(first + rows * columns <= count &&
                     (columns == 1 || std::is_same_v<Member, Matrix>));
      member.resize(rows, columns);
      if (member.size() > 0)
        std::memcpy(member.data(), &numbers[first * sizeof(double)],
                    member.size() * sizeof(double));
      require_intact(!member.hasNaN());
    } else if constexpr (std::is_same_v<Member, int>) {
      member = static_cast<int>(whole(outline.at(key)));
    } else {
      outline.at(key).get_to(member);
    }
  }

  [[nodiscard]] static long whole(const Outline& number) {
    require_intact(number.is_number_unsigned() && number.get<std::uint64_t>() <= INT_MAX);
    return number.get<long>();
  }

  Outline outline;
  std::string_view numbers;
};

bool ascend(const std::vector<double>& times, bool strictly) {
  return to_vector(times).allFinite() && times.size() > 1 &&
         std::is_sorted(times.begin(), times.end()) &&
         (!strictly || std::adjacent_find(times.begin(), times.end()) == times.end());
}

void require_shapes(const LoopState& state) {
  const int controls = length(state.controls);
  const int sensors = length(state.sensors);
  const Past& past = state.past;
  const Belief& belief = state.belief;
  for (const Vector* own : {&state.offsets, &state.lowest, &state.highest, &belief.surprises})
    require_intact(length(*own) == sensors);
  require_intact(length(state.held_for) == controls && length(past.earlier) == controls + sensors &&
                 state.time >= 0 && state.temperatures.allFinite() &&
                 state.start_date.size() <= 2 && belief.model_error >= 0);
  for (const Matrix* own : {&past.starts, &past.ends})
    require_intact(past.is_empty() ||
                   (ascend(past.times, true) && own->rows() == controls + sensors &&
                    own->cols() + 1 == length(past.times)));
  require_intact(state.plan.size() == 0 ||
                 (ascend(state.plan_times, true) && state.plan.rows() == controls &&
                  state.plan.cols() == length(state.plan_times)));
  require_intact(belief.spread.rows() == 0
                     ? belief.unknowns.empty() && belief.spread.cols() == 0
                     : belief.spread.rows() > sensors + length(belief.unknowns));
}

LoopState state_in(const StateReader& reader, const std::string& file) {
  LoopState state;
  for_each_member(state, reader);
  require_shapes(state);
  std::map<std::string, bool> holding;
  reader("tables", holding);
  for (const auto& [name, holds] : holding) {
    const Place place{file + ", table " + in_quotes(name), 0};
    TimeTable table{{}, {}, holds, place, place, name};
    reader("times of " + name, table.times);
    reader("values of " + name, table.values);
    require_intact(ascend(table.times, false) && table.times.size() == table.values.size());
    state.tables[name] = std::make_shared<const TimeTable>(std::move(table));
  }
  return state;
}

}  // namespace

std::string state_bytes(const LoopState& state) {
  StateWriter writer;
  for_each_member(state, writer);
  std::map<std::string, bool> holding;
  for (const auto& [name, table] : state.tables) {
    holding[name] = table->holds;
    writer("times of " + name, table->times);
    writer("values of " + name, table->values);
  }
  writer("tables", holding);
  std::string bytes = fmt::format("{}{}\n{}\n", state_title, state_format, writer.outline.dump());
  bytes.append(reinterpret_cast<const char*>(writer.numbers.data()),
               writer.numbers.size() * sizeof(double));
  return bytes + checksum_line(bytes);
}

LoopState read_state(const std::string& bytes, const std::string& file) {
  const Place place{file, 0};
  const std::size_t title_end = bytes.find('\n');
  const std::string title = bytes.substr(0, title_end);
  const std::optional<double> format = title.rfind(state_title, 0) == 0
                                           ? parse_number(title.substr(state_title.size()))
                                           : std::nullopt;
  if (!format)
    throw InputError(place, "it is no saved state of orcon, or its beginning is damaged",
                     "Name a file that job.state().save() has written.");
  if (*format > state_format)
    throw InputError(
        place,
        fmt::format("the state has format {:g}, and this release reads {}", *format, state_format),
        "Use the release that has written it, or a later one.");
  try {
    const std::size_t end = bytes.size() - std::min(checksum_line("").size(), bytes.size());
    const std::string_view content(bytes.data(), end);
    const std::size_t outline_end = content.find('\n', title_end + 1);
    require_intact(*format == state_format && outline_end != std::string::npos &&
                   checksum_line(content) == bytes.substr(end));
    return state_in({Outline::parse(content.substr(title_end, outline_end - title_end)),
                     content.substr(outline_end + 1)},
                    file);
  } catch (const Damage&) {
    // Both get the message below.
  } catch (const Outline::exception&) {
  }
  throw InputError(place, "the saved state is damaged, or was cut short",
                   "Load an earlier copy, or start the loop anew and estimate its temperatures.");
}

}  // namespace orcon::input
