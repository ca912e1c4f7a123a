#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "input/catalogue.h"
#include "input/prm_syntax.h"
#include "input/table/start_date.h"
#include "input/values.h"

namespace orcon::input {

/// The statements of a parameter file, checked against the catalogue.
class Parameters {
 public:
  Parameters(const std::vector<Statement>& statements, std::filesystem::path file);

  [[nodiscard]] ProblemKind problem() const { return problem_; }

  /// The value in force. `label` picks one of a subsection that may occur many times.
  [[nodiscard]] Value get(const std::string& section, const std::string& name,
                          const std::string& label = "") const;

  /// The labels of such a subsection, in the order of their first appearance.
  [[nodiscard]] std::vector<Text> labels(const std::string& section) const;

  /// The constants are defined from the start. A table is for the values that are got after this.
  /// It must have its name. `end_time` is as in Definitions.
  void define_table(const Place& place, std::shared_ptr<const TimeTable> table,
                    std::optional<double> end_time);
  /// Gives constants other values, and forgets all that has been defined since.
  void set_constants(const std::map<std::string, double>& values);
  /// The same with further statements. The tables are then read anew.
  void apply(const std::vector<Statement>& statements);
  /// Takes an entry back to its default, in all subsections of that name.
  void unset(const std::string& section, const std::string& name);
  /// Those that the user has set in the subsections of that name.
  [[nodiscard]] std::vector<Value> given_in(const std::string& section) const;
  /// Lets formulas name the controls, the sensors, the nodes and the reactions, from now on. So
  /// many further controls have no name.
  void define_state_names(int nameless_controls);
  [[nodiscard]] const Definitions& definitions() const { return *definitions_; }
  /// Refuses a name that a constant or a table has.
  void require_undefined(const Text& name, const std::string& kind) const;

  /// The file that a value names. From now on the value is that file's absolute path.
  [[nodiscard]] Text resolve_path(const std::string& section, const std::string& name,
                                  const std::string& label = "");

  /// A parameter file with every value that bears on the problem. With `changes_only`, those that
  /// differ from their defaults.
  [[nodiscard]] std::string text(const std::vector<std::string>& left_out = {},
                                 bool changes_only = false) const;

  /// The same text, read with the names that are defined here.
  [[nodiscard]] Value with_definitions(Value value) const {
    value.definitions = definitions_;
    return value;
  }

  void warn_once(const std::string& warning);
  /// Notes that a value has no effect, if the user set it to anything but its default.
  void note_unused(const Value& value, const std::string& reason);
  /// Notes what other entries have made of a default, which the full text must then say.
  void note_implied(const Value& value, std::string meaning) {
    implied_[value.name] = std::move(meaning);
  }

  std::vector<std::string> warnings;
  /// How the files with tables were understood, in words.
  std::vector<std::string> table_accounts;
  /// Once the tables are read, if it is given or one of them has dates.
  std::optional<StartDate> start_date;
  /// The tables of the time as they were read, which other constants seldom change.
  struct KeptTables {
    std::map<std::string, std::shared_ptr<const TimeTable>> tables;
    std::vector<std::string> accounts;
    std::optional<StartDate> start_date;
  };
  std::shared_ptr<const KeptTables> kept_tables;
  /// Set by a program, which may leave the rows of a table for later: those that it has given.
  std::optional<std::map<std::string, std::shared_ptr<const TimeTable>>> given_tables;

 private:
  struct Section {
    const SectionDeclaration* declaration = nullptr;
    Text label;
    std::map<std::string, Statement> entries;
  };

  Section& open(const Statement& statement);
  void assign(Section& section, const Statement& statement);
  void assign_constant(const Statement& statement);
  void replace(Statement& kept, const Statement& statement, const std::string& name);
  void define_constants();
  void require_new_name(const Text& name, const std::string& kind) const;
  void require_node_name(const Text& name, const Definitions& others) const;
  [[nodiscard]] std::string constants_text(bool on_single_lines) const;
  [[nodiscard]] const Section* find(const std::string& name, const std::string& label) const;
  [[nodiscard]] bool applies(const SectionDeclaration& section, const Declaration& entry) const;

  std::filesystem::path file_;
  std::vector<Section> sections_;
  /// The place of each there, by its name and its label.
  std::map<std::pair<std::string, std::string>, std::size_t> section_places_;
  /// In the order of their first appearance.
  std::vector<Statement> constants_;
  std::map<std::string, std::string> implied_;
  std::shared_ptr<const Definitions> definitions_ = std::make_shared<Definitions>();

  ProblemKind problem_ = ProblemKind::heat_control;
};

}  // namespace orcon::input
