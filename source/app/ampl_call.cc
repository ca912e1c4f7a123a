#include "app/ampl_call.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "input/ampl_input.h"
#include "text/words.h"

namespace orcon::app {
namespace {

/// An option, and the parameter that it sets if it has a section.
struct Keyword {
  std::string section;
  Declaration entry;
};

std::string with_replaced(std::string text, char from, char to) {
  std::replace(text.begin(), text.end(), from, to);
  return text;
}

std::map<std::string, Keyword> ampl_keywords() {
  std::map<std::string, Keyword> keywords{
      {"outlev", {"", {"", "0", "1 shows the progress."}}},
      {"output", {"", {"", "", "A folder for the usual result files."}}},
      {"version", {"", {"", "", "Prints the version. It takes no value."}}},
      {"wantsol", {"", {"", "", "Has no effect, since the .sol file is always written."}}}};
  for (const SectionDeclaration& section : catalogue()) {
    if (section.name != "Solver" && section.name != "Study") continue;
    for (const Declaration& entry : section.entries)
      keywords[with_replaced(folded(entry.name), ' ', '_')] = {section.name, entry};
  }
  keywords["timelim"] = {"Solver", {"Time limit", "", "The same as time_limit."}};
  return keywords;
}

std::string keyword_list() {
  std::string text;
  for (const auto& [name, keyword] : ampl_keywords()) {
    text += fmt::format("{:<14}{}", name, keyword.entry.meaning);
    for (const std::string& choice : keyword.entry.choices)
      text += (&choice == keyword.entry.choices.data() ? " One of " : ", ") +
              with_replaced(choice, ' ', '_');
    text += keyword.entry.default_value.empty() ? "\n" : " [" + keyword.entry.default_value + "]\n";
  }
  return text;
}

/// Words are apart by blanks, or by '=' after a name, except within quotes. So a value may have '='
/// in it, as in ipopt_options=max_iter=100.
std::vector<std::string> option_words(const std::string& text, const Place& place) {
  constexpr const char* separators = " \t\r\n=";
  std::vector<std::string> words;
  std::size_t end = 0;
  for (std::size_t at = text.find_first_not_of(separators); at != std::string::npos;
       at = text.find_first_not_of(separators, end)) {
    const bool is_quoted = text[at] == '"' || text[at] == '\'';
    const bool is_value =
        text.find('=', end) < at || (!words.empty() && folded(words.back()) == "ipopt_options");
    end = is_quoted ? text.find(text[at], at + 1)
                    : text.find_first_of(is_value ? " \t\r\n" : separators, at);
    if (is_quoted && end == std::string::npos)
      throw InputError(place, "a quote is not closed", "Write name=\"some words\".");
    words.push_back(is_quoted ? text.substr(at + 1, end - at - 1) : text.substr(at, end - at));
    if (is_quoted) ++end;
  }
  return words;
}

/// Pyomo passes a value with blanks as one argument, and JuMP puts quotes around it.
void append_argument(const std::string& argument, const Place& place,
                     std::vector<std::string>& words) {
  const std::size_t sign = argument.find('=');
  const bool is_plain_pair = sign != std::string::npos && sign > 0 && sign + 1 < argument.size() &&
                             argument.find_first_of("\"'") == std::string::npos;
  const std::vector<std::string> own =
      is_plain_pair
          ? std::vector{trimmed(argument.substr(0, sign)), trimmed(argument.substr(sign + 1))}
          : option_words(argument, place);
  words.insert(words.end(), own.begin(), own.end());
}

void apply_options(const std::vector<std::string>& words, const Place& place,
                   CommandLine& command) {
  const std::map<std::string, Keyword> keywords = ampl_keywords();
  for (auto word = words.begin(); word != words.end(); ++word) {
    const std::string name = folded(*word);
    const auto found = keywords.find(name);
    if (found == keywords.end()) {
      std::vector<std::string> names;
      names.reserve(keywords.size());
      for (const auto& keyword : keywords) names.push_back(keyword.first);
      throw InputError(place, "unknown option " + in_quotes(*word), suggest(name, names));
    }
    // The answer has the version in any case.
    if (name == "version") continue;
    if (++word == words.end())
      throw InputError(place, "the option " + in_quotes(name) + " has no value",
                       "Write " + name + "=VALUE. 'orcon -=' lists the options.");
    const auto& [section, entry] = found->second;
    if (name == "outlev") command.quiet = *word == "0";
    if (name == "output") command.output = *word;
    if (section.empty()) continue;
    const std::string value = name.rfind("method", 0) == 0 ? with_replaced(*word, '_', ' ') : *word;
    command.ampl_settings->push_back(
        {section, entry.name, {value, {place.file + ", " + name, 0}}, true});
  }
}

}  // namespace

std::optional<CommandLine> parse_ampl_call(const std::vector<std::string>& arguments,
                                           const std::string& environment) {
  const auto is_flag = [](const std::string& word) { return word == "-AMPL" || word == "-s"; };
  CommandLine command;
  if (std::count(arguments.begin(), arguments.end(), "-=") > 0) {
    command.reply = keyword_list();
    return command;
  }
  if (std::none_of(arguments.begin(), arguments.end(), is_flag)) return std::nullopt;
  const Place place{"command line", 0};
  std::vector<std::string> words;
  for (const std::string& argument : arguments) {
    if (is_flag(argument)) continue;
    if (command.file.empty()) {
      command.file = is_nl_file(argument) ? argument : argument + ".nl";
    } else {
      append_argument(argument, place, words);
    }
  }
  if (command.file.empty())
    throw InputError(place, "no .nl file is given", "Usage: orcon STUB -AMPL [name=value]...");
  command.quiet = true;
  command.ampl_settings.emplace();
  const Place variable{"orcon_options", 0};
  apply_options(option_words(environment, variable), variable, command);
  apply_options(words, place, command);
  if (command.output.empty())
    command.ampl_settings->push_back({"Output", "Report", {"false", place}, true});
  return command;
}

std::string answer_ampl_call(const Job& job, const Outcome& outcome) {
  Result result = outcome.result;
  result.cut_short = result.cut_short || outcome.signal != 0;
  Solution solution = job.ampl->solution_of(result);
  const Account account(outcome);
  solution.message = "orcon " ORCON_VERSION ":";
  for (const std::string& sentence : account.preface) solution.message += " " + sentence;
  solution.message += " " + account.status;
  for (auto sentence = account.closing.begin() + 1; sentence != account.closing.end(); ++sentence)
    solution.message += "\n" + *sentence;
  write_solution(solution, job.maximizes(), job.ampl->path);
  return solution.message;
}

}  // namespace orcon::app
