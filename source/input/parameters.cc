#include "input/parameters.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "formulas/tokens.h"
#include "text/words.h"

namespace orcon::input {
namespace {

template <typename Declared>
const Declared* find_declared(const std::vector<Declared>& list, const std::string& name) {
  auto found = std::find_if(list.begin(), list.end(),
                            [&](const Declared& item) { return item.name == name; });
  if (found == list.end()) {
    found = std::find_if(list.begin(), list.end(),
                         [&](const Declared& item) { return folded(item.name) == folded(name); });
  }
  return found == list.end() ? nullptr : &*found;
}

[[noreturn]] void fail_unknown_section(const Statement& statement) {
  const std::string& typed = statement.section;
  const std::string label = typed.substr(std::min(typed.find(' '), typed.size()));
  std::vector<std::string> valid;
  for (const SectionDeclaration& section : catalogue()) {
    if (section.name.empty()) continue;
    valid.push_back(section.placeholder.empty() || label.empty() ? section.title()
                                                                 : section.name + label);
  }
  throw InputError(statement.value.place, "unknown subsection " + in_quotes(typed),
                   suggest(typed, valid));
}

[[noreturn]] void fail_unknown_entry(const SectionDeclaration& section,
                                     const Statement& statement) {
  std::vector<std::string> valid;
  valid.reserve(section.entries.size());
  for (const Declaration& entry : section.entries) valid.push_back(entry.name);
  std::string remedy = suggest(statement.name, valid);
  std::vector<std::string> homes;
  for (const SectionDeclaration& other : catalogue()) {
    if (other.has_free_names || find_declared(other.entries, statement.name) == nullptr) continue;
    homes.push_back(other.title());
    remedy = other.name.empty()
                 ? "It belongs at the top level."
                 : fmt::format("It belongs in the subsection '{}'.", fmt::join(homes, "' or '"));
  }
  throw InputError(
      statement.value.place,
      "unknown parameter " + in_quotes(statement.name) +
          (section.name.empty() ? " at the top level"
                                : " in the subsection " + in_quotes(statement.section)),
      remedy);
}

std::string full_name(const std::string& section, const std::string& label,
                      const std::string& name) {
  return section.empty() ? name : trimmed(section + " " + label) + "/" + name;
}

}  // namespace

Parameters::Parameters(const std::vector<Statement>& statements, std::filesystem::path file)
    : file_(std::move(file)) {
  apply(statements);
}

void Parameters::apply(const std::vector<Statement>& statements) {
  for (const Statement& statement : statements) {
    Section& section = open(statement);
    if (statement.name.empty()) continue;
    section.declaration->has_free_names ? assign_constant(statement) : assign(section, statement);
  }
  const Value problem = get("", "Problem");
  problem_ = static_cast<ProblemKind>(problem.choice());
  kept_tables.reset();
  set_constants({});
  for (const Section& section : sections_) {
    for (const Declaration& entry : section.declaration->entries) {
      const auto set = section.entries.find(entry.name);
      if (set == section.entries.end() || applies(*section.declaration, entry)) continue;
      warnings.push_back(fmt::format(
          "{}: {} has no effect on the problem {}", set->second.value.place.text(),
          in_quotes(full_name(section.declaration->name, section.label.value, entry.name)),
          in_quotes(problem.value)));
    }
  }
}

Parameters::Section& Parameters::open(const Statement& statement) {
  const std::string& typed = statement.section;
  const SectionDeclaration* declaration = find_declared(catalogue(), typed);
  std::string label;
  if (declaration == nullptr) {
    const std::size_t blank = std::min(typed.find(' '), typed.size());
    declaration = find_declared(catalogue(), typed.substr(0, blank));
    if (declaration == nullptr || declaration->placeholder.empty()) fail_unknown_section(statement);
    label = trimmed(typed.substr(blank));
  } else if (!declaration->placeholder.empty()) {
    throw InputError(statement.value.place, "the subsection " + in_quotes(typed) + " needs a name",
                     "Write 'subsection " + declaration->title() + "'.");
  }
  // In a file, u and U are two controls. An override means the one that exists.
  if (const Section* known = find(declaration->name, label))
    return sections_[known - sections_.data()];
  for (std::size_t k = 0; k < sections_.size() && statement.from_command_line; ++k) {
    if (sections_[k].declaration == declaration &&
        folded(sections_[k].label.value) == folded(label))
      return sections_[k];
  }
  section_places_[{declaration->name, label}] = sections_.size();
  return sections_.emplace_back(Section{declaration, {label, statement.value.place}, {}});
}

void Parameters::assign(Section& section, const Statement& statement) {
  const Declaration* entry = find_declared(section.declaration->entries, statement.name);
  if (entry == nullptr) fail_unknown_entry(*section.declaration, statement);
  replace(section.entries[entry->name], statement, entry->name);
}

void Parameters::assign_constant(const Statement& statement) {
  std::vector<std::string> names;
  names.reserve(constants_.size());
  for (const Statement& constant : constants_) names.push_back(constant.name);
  const std::optional<int> index = find_name(names, statement.name);
  // In a file, k and K are two constants. An override means the one that exists.
  if (index && (statement.from_command_line || names[*index] == statement.name)) {
    replace(constants_[*index], statement, names[*index]);
    constants_[*index].name = names[*index];
    return;
  }
  constants_.push_back(statement);
}

void Parameters::require_undefined(const Text& name, const std::string& kind) const {
  if (!definitions_->has(name.value)) return;
  throw InputError(name.place,
                   fmt::format("the {} {} has the name of a {}", kind, in_quotes(name.value),
                               definitions_->tables.count(name.value) > 0 ? "table" : "constant"),
                   "Rename one of them.");
}

void Parameters::require_new_name(const Text& name, const std::string& kind) const {
  require_undefined(name, kind);
  const std::string subject = fmt::format("a {} cannot be named {}", kind, in_quotes(name.value));
  if (problem_ == ProblemKind::heat_control && name.value.size() == 1 &&
      name.value.find_first_of("xyzt") == 0) {
    throw InputError(name.place, subject + ", since x, y, z and t are the place and the time",
                     "Choose another name.");
  }
  if (kind == "constant" && !is_plain_name(name.value) && folded(name.value) != "pi") {
    throw InputError(name.place, subject,
                     "A name is a letter and then letters, digits or '_', and no keyword.");
  }
}

void Parameters::define_constants() {
  const auto growing = std::make_shared<Definitions>();
  if (problem_ == ProblemKind::heat_control)
    growing->capital_times = std::make_shared<std::vector<Place>>();
  definitions_ = growing;
  for (const Statement& constant : constants_) {
    require_new_name({constant.name, constant.value.place}, "constant");
    const Expression value =
        Value{constant.value, "Constants/" + constant.name, {}, true, true, definitions_}.formula();
    growing->constants[constant.name] = Expression::named(constant.name, value);
  }
}

void Parameters::set_constants(const std::map<std::string, double>& values) {
  for (Statement& constant : constants_) {
    if (const auto value = values.find(constant.name); value != values.end())
      constant.value.value = digits_of(value->second);
  }
  define_constants();
  implied_.clear();
  table_accounts.clear();
  start_date.reset();
}

void Parameters::unset(const std::string& section, const std::string& name) {
  for (Section& own : sections_) {
    if (own.declaration->name == section) own.entries.erase(name);
  }
}

std::vector<Value> Parameters::given_in(const std::string& section) const {
  std::vector<Value> values;
  for (const Section& own : sections_) {
    if (own.declaration->name != section) continue;
    for (const auto& entry : own.entries)
      values.push_back(get(section, entry.first, own.label.value));
  }
  return values;
}

void Parameters::define_table(const Place& place, std::shared_ptr<const TimeTable> table,
                              std::optional<double> end_time) {
  require_new_name({table->name, place}, "table");
  const auto more = std::make_shared<Definitions>(*definitions_);
  more->tables[table->name].swap(table);
  more->end_time = end_time;
  definitions_ = more;
}

void Parameters::require_node_name(const Text& name, const Definitions& others) const {
  const auto fail = [&](const std::string& reason, const std::string& remedy) {
    throw InputError(name.place, "a node cannot be named " + in_quotes(name.value) + reason,
                     remedy);
  };
  if (!is_plain_name(name.value))
    fail("", "A name is a letter and then letters, digits or '_', and no keyword.");
  // Formulas would take any of these first, in any letter case.
  if (find_name({"x", "y", "z", "t", "temperature", "all", "pi"}, name.value))
    fail(", which has a meaning of its own", "Choose another name.");
  if (find_name(others.names(), name.value))
    fail(", like a constant or a table", "Rename one of them.");
  for (const auto* names : {&others.controls, &others.reactions}) {
    if (std::count(names->begin(), names->end(), name.value) > 0)
      fail(", like a control or a reaction", "Rename one of them.");
  }
  if (find("Sensor", name.value) != nullptr)
    fail(", like a sensor",
         "A node is a sensor already. One with more entries needs a name of its own, and 'Region "
         "= " +
             name.value + "'.");
}

void Parameters::define_state_names(int nameless_controls) {
  const auto more = std::make_shared<Definitions>(*definitions_);
  for (const Text& name : labels("Control")) more->controls.push_back(name.value);
  more->controls.resize(more->controls.size() + nameless_controls);
  for (const Text& name : labels("Sensor")) more->sensors.push_back(name.value);
  for (const Text& name : labels("Reaction")) {
    require_new_name(name, "reaction");
    if (!is_plain_name(name.value) || folded(name.value) == "temperature" ||
        std::count(more->controls.begin(), more->controls.end(), name.value) > 0)
      throw InputError(name.place, "a reaction cannot be named " + in_quotes(name.value),
                       "A name is a letter and then letters, digits or '_', and is no keyword, no "
                       "control's and not 'temperature'.");
    more->reactions.push_back(name.value);
  }
  for (const Text& name : labels("Node")) {
    require_node_name(name, *more);
    more->nodes.push_back(name.value);
  }
  definitions_ = more;
}

std::string Parameters::constants_text(bool on_single_lines) const {
  std::string lines;
  for (const auto& [section, name, text, from_command_line] : constants_) {
    lines += fmt::format("  set {} = {}\n", name,
                         on_single_lines ? single_spaced(text.value) : escape_prm(text.value));
  }
  return lines;
}

void Parameters::replace(Statement& kept, const Statement& statement, const std::string& name) {
  const Place& place = statement.value.place;
  if (kept.value.place.file == place.file && kept.value.place.line != place.line &&
      kept.value.value != statement.value.value) {
    warnings.push_back(fmt::format("{}: {} replaces the value from line {}", place.text(),
                                   in_quotes(name), kept.value.place.line));
  }
  kept = statement;
}

const Parameters::Section* Parameters::find(const std::string& name,
                                            const std::string& label) const {
  const auto found = section_places_.find({name, label});
  return found == section_places_.end() ? nullptr : &sections_[found->second];
}

bool Parameters::applies(const SectionDeclaration& section, const Declaration& entry) const {
  const std::vector<ProblemKind>& problems =
      entry.problems.empty() ? section.problems : entry.problems;
  return problems.empty() || std::count(problems.begin(), problems.end(), problem_) > 0;
}

Value Parameters::get(const std::string& section, const std::string& name,
                      const std::string& label) const {
  const SectionDeclaration* declared = find_declared(catalogue(), section);
  const Declaration* entry = declared == nullptr ? nullptr : find_declared(declared->entries, name);
  if (entry == nullptr) throw std::logic_error("the parameter " + name + " is not declared");
  Value value{{entry->default_value, {file_.string(), 0}},
              full_name(section, label, name),
              entry->choices,
              false,
              false,
              definitions_};
  if (const Section* found = find(section, label)) {
    value.place = found->label.place;
    if (const auto set = found->entries.find(name); set != found->entries.end()) {
      value.value = set->second.value.value;
      value.place = set->second.value.place;
      value.is_given = true;
      value.changed = folded(value.value) != folded(entry->default_value);
    }
  }
  return value;
}

std::vector<Text> Parameters::labels(const std::string& section) const {
  std::vector<Text> found;
  for (const Section& candidate : sections_) {
    if (candidate.declaration->name == section) found.push_back(candidate.label);
  }
  return found;
}

Text Parameters::resolve_path(const std::string& section, const std::string& name,
                              const std::string& label) {
  namespace fs = std::filesystem;
  std::string typed = get(section, name, label).required().value;
  typed.erase(std::remove(typed.begin(), typed.end(), '\n'), typed.end());
  if (typed.size() > 2 && typed.front() == '"' && typed.back() == '"')
    typed = typed.substr(1, typed.size() - 2);
  Statement& statement = sections_[find(section, label) - sections_.data()].entries[name];
  const fs::path base =
      (statement.from_command_line ? file_ : fs::path(statement.value.place.file)).parent_path();
  std::string with_slashes = typed;
  std::replace(with_slashes.begin(), with_slashes.end(), '\\', '/');

  std::error_code ignored;
  fs::path path = base / typed;
  if (statement.from_command_line && fs::exists(typed, ignored)) path = typed;
  if (!fs::exists(path, ignored) && fs::exists(base / with_slashes, ignored))
    path = base / with_slashes;
  statement.value.value = fs::weakly_canonical(fs::absolute(path), ignored).string();
  return {path.string(), statement.value.place};
}

void Parameters::warn_once(const std::string& warning) {
  if (std::count(warnings.begin(), warnings.end(), warning) == 0) warnings.push_back(warning);
}

void Parameters::note_unused(const Value& value, const std::string& reason) {
  if (!value.changed) return;
  warnings.push_back(
      fmt::format("{}: {} has no effect {}", value.place.text(), in_quotes(value.name), reason));
}

std::string Parameters::text(const std::vector<std::string>& left_out, bool changes_only) const {
  std::string text;
  for (const SectionDeclaration& section : catalogue()) {
    for (const Text& label :
         section.placeholder.empty() ? std::vector<Text>(1) : labels(section.name)) {
      std::string lines = section.has_free_names ? constants_text(changes_only) : "";
      for (const Declaration& entry : section.entries) {
        if (section.has_free_names) break;
        const Value value = get(section.name, entry.name, label.value);
        if (!applies(section, entry) ||
            std::count(left_out.begin(), left_out.end(), value.name) > 0)
          continue;
        if (changes_only && !value.changed) continue;
        const std::string shown =
            changes_only ? single_spaced(value.value)
                         : escape_prm(implied_.count(value.name) > 0 ? implied_.at(value.name)
                                                                     : value.value);
        lines += (section.name.empty() ? "" : "  ") + trimmed("set " + entry.name + " = " + shown) +
                 "\n";
      }
      if (lines.empty()) continue;
      text += section.name.empty()
                  ? lines
                  : fmt::format("\nsubsection {}\n{}end\n",
                                escape_prm(trimmed(section.name + " " + label.value)), lines);
    }
  }
  return text;
}

}  // namespace orcon::input
