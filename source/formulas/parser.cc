#include "formulas/parser.h"

#include <algorithm>
#include <array>
#include <utility>

#include "text/limits.h"
#include "text/words.h"

namespace orcon::formulas {
namespace {

struct Function {
  const char* name;
  Expression::Kind kind;
  /// 0 for two or more.
  std::size_t arguments = 1;
  bool needs_data = false;
};

const std::vector<Function>& known_functions() {
  using Kind = Expression::Kind;
  static const std::vector<Function> functions{
      {"sin", Kind::sin},          {"cos", Kind::cos},
      {"tan", Kind::tan},          {"asin", Kind::asin},
      {"acos", Kind::acos},        {"atan", Kind::atan},
      {"sinh", Kind::sinh},        {"cosh", Kind::cosh},
      {"tanh", Kind::tanh},        {"asinh", Kind::asinh},
      {"acosh", Kind::acosh},      {"atanh", Kind::atanh},
      {"exp", Kind::exp},          {"log", Kind::log},
      {"ln", Kind::log},           {"log10", Kind::log10},
      {"log2", Kind::log2},        {"sqrt", Kind::sqrt},
      {"abs", Kind::abs},          {"sign", Kind::sign},
      {"floor", Kind::floor},      {"ceil", Kind::ceil},
      {"pow", Kind::power, 2},     {"atan2", Kind::atan2, 2},
      {"min", Kind::min, 0},       {"max", Kind::max, 0},
      {"erf", Kind::erf, 1, true}, {"erfc", Kind::erfc, 1, true},
      {"mod", Kind::mod, 2, true}, {"if", Kind::choice, 3, true}};
  return functions;
}

Expression wrapped(Expression::Kind kind, Expression operand) {
  std::vector<Expression> operands;
  operands.push_back(std::move(operand));
  return Expression::apply(kind, std::move(operands));
}

Expression paired(Expression::Kind kind, Expression first, Expression second) {
  std::vector<Expression> operands;
  operands.push_back(std::move(first));
  operands.push_back(std::move(second));
  return Expression::apply(kind, std::move(operands));
}

Expression opposite_of(Expression test) {
  return paired(Expression::Kind::equal, std::move(test), Expression::constant(0));
}

Expression parse_whole(const Text& text, const std::vector<std::string>& names,
                       const Definitions& definitions, FormulaParser::Use use,
                       std::vector<std::string> state_names = {}) {
  TokenStream tokens(text);
  FormulaParser parser(tokens, names, definitions, use);
  parser.state_names = std::move(state_names);
  Expression formula = parser.formula();
  if (tokens.peek().kind != Token::Kind::end) tokens.fail_unexpected("an operator or the end");
  return formula;
}

}  // namespace

FormulaParser::FormulaParser(TokenStream& tokens, const std::vector<std::string>& names,
                             const Definitions& definitions, Use use)
    : tokens_(tokens), names_(names), definitions_(definitions), use_(use) {
  for (std::size_t i = 0; i < names.size(); ++i) index_of_name_[names[i]] = static_cast<int>(i);
}

void FormulaParser::descend() {
  if (++depth_ <= 2 * limits::formula_nesting) return;
  tokens_.fail(tokens_.peek(), "the formula is nested too deeply",
               "The limit is " + std::to_string(limits::formula_nesting) + " levels.");
}

Expression FormulaParser::formula() {
  if (use_ == Use::smooth) return sum();
  std::vector<Expression> operands;
  operands.push_back(joined_tests(true));
  if (!tokens_.accept("?")) return std::move(operands[0]);
  descend();
  operands.push_back(formula());
  tokens_.expect(":");
  operands.push_back(formula());
  --depth_;
  return Expression::apply(Expression::Kind::choice, std::move(operands));
}

Expression FormulaParser::joined_tests(bool by_or) {
  std::vector<Expression> tests;
  do {
    tests.push_back(by_or ? joined_tests(false) : comparison());
  } while (tokens_.accept(by_or ? "|" : "&") || tokens_.accept(by_or ? "or" : "and"));
  if (tests.size() == 1) return std::move(tests[0]);
  for (Expression& test : tests) test = opposite_of(std::move(test));
  return opposite_of(
      Expression::apply(by_or ? Expression::Kind::min : Expression::Kind::max, std::move(tests)));
}

Expression FormulaParser::comparison() {
  const auto at_relation = [&] {
    const std::array relations{"<", ">", "<=", ">=", "=", "!="};
    return std::any_of(relations.begin(), relations.end(),
                       [&](const char* relation) { return tokens_.at(relation); });
  };
  Expression left = sum();
  if (!at_relation()) return left;
  const std::string relation = tokens_.next().text;
  Expression right = sum();
  if (at_relation()) {
    tokens_.fail(tokens_.peek(), "comparisons cannot be chained here",
                 "Write it like '1 < x && x < 2'.");
  }
  if (relation == ">" || relation == "<=") std::swap(left, right);
  Expression test =
      paired(relation == "=" || relation == "!=" ? Expression::Kind::equal : Expression::Kind::less,
             std::move(left), std::move(right));
  return relation.size() == 2 ? opposite_of(std::move(test)) : test;
}

Expression FormulaParser::sum() {
  std::vector<Expression> terms;
  terms.push_back(term());
  while (tokens_.at("+") || tokens_.at("-")) {
    const bool subtracts = tokens_.next().text == "-";
    terms.push_back(subtracts ? wrapped(Expression::Kind::negation, term()) : term());
  }
  return Expression::apply(Expression::Kind::sum, std::move(terms));
}

Expression FormulaParser::term() {
  std::vector<Expression> factors;
  factors.push_back(signed_power());
  while (tokens_.at("*") || tokens_.at("/")) {
    const bool divides = tokens_.next().text == "/";
    factors.push_back(divides ? wrapped(Expression::Kind::reciprocal, signed_power())
                              : signed_power());
  }
  return Expression::apply(Expression::Kind::product, std::move(factors));
}

Expression FormulaParser::signed_power() {
  descend();
  bool negative = false;
  while (tokens_.at("+") || tokens_.at("-")) negative = negative != (tokens_.next().text == "-");
  Expression result = primary();
  if (tokens_.accept("^")) {
    result = Expression::apply(Expression::Kind::power, {std::move(result), signed_power()});
  }
  --depth_;
  return negative ? wrapped(Expression::Kind::negation, std::move(result)) : result;
}

Expression FormulaParser::primary() {
  if (tokens_.accept("(")) {
    Expression inner = formula();
    tokens_.expect(")");
    return inner;
  }
  const Token::Kind kind = tokens_.peek().kind;
  if (kind == Token::Kind::symbol || kind == Token::Kind::end) {
    tokens_.fail_unexpected("a number, a name or '('");
  }
  const Token& token = tokens_.next();
  if (kind == Token::Kind::number) return Expression::constant(token.number);
  const bool is_call = tokens_.at("(") && definitions_.tables.count(token.text) == 0;
  if (auto own = is_call && own_call ? own_call(token) : std::nullopt) return std::move(*own);
  const auto exact = index_of_name_.find(token.text);
  if (exact != index_of_name_.end()) return Expression::unknown(exact->second);
  if (is_call) return call(token);
  if (definitions_.has(token.text)) return defined(token, token.text);
  if (folded(token.text) == "pi" || token.text == "\u03C0") return Expression::constant(M_PI);
  std::vector<std::string> known = definitions_.names();
  known.insert(known.begin(), names_.begin(), names_.end());
  const auto index = find_name(known, token.text);
  if (!index) {
    if (const auto state = find_name(state_names, token.text))
      return Expression::unknown(static_cast<int>(names_.size()) + *state);
    std::copy_if(state_names.begin(), state_names.end(), std::back_inserter(known),
                 [](const std::string& name) { return !name.empty(); });
    tokens_.fail(token, "unknown name " + in_quotes(token.text), suggest(token.text, known));
  }
  if (token.text == "T" && known[*index] == "t" && definitions_.capital_times)
    definitions_.capital_times->push_back(tokens_.text_from(token).place);
  return definitions_.has(known[*index]) ? defined(token, known[*index])
                                         : Expression::unknown(*index);
}

Expression FormulaParser::defined(const Token& token, const std::string& name) {
  const auto constant = definitions_.constants.find(name);
  if (constant != definitions_.constants.end()) return constant->second;
  const std::shared_ptr<const TimeTable>& table = definitions_.tables.at(name);
  if (tokens_.accept("(")) {
    const Use outer = std::exchange(use_, Use::data);
    Expression time = formula();
    use_ = outer;
    tokens_.expect(")");
    return Expression::look_up(table, std::move(time));
  }
  if (table->is_of_temperature) {
    if (!state_names.empty())
      return Expression::look_up(table, Expression::unknown(static_cast<int>(names_.size())));
    tokens_.fail(
        token,
        "the table " + in_quotes(name) + " varies with the temperature, and this value cannot",
        "For its value at 20 degrees, write " + name + "(20).");
  }
  const auto time = index_of_name_.find("t");
  if (time == index_of_name_.end()) {
    tokens_.fail(token, "the table " + in_quotes(name) + " varies in time, and this value cannot",
                 "For its value at the start, write " + name + "(0).");
  }
  if (definitions_.end_time) table->require_cover(*definitions_.end_time);
  return Expression::look_up(table, Expression::unknown(time->second));
}

Expression FormulaParser::call(const Token& name) {
  std::vector<std::string> names;
  for (const Function& function : known_functions()) names.emplace_back(function.name);
  const auto index = find_name(names, name.text);
  if (!index)
    tokens_.fail(name, "unknown function " + in_quotes(name.text), suggest(name.text, names));
  const Function& function = known_functions()[*index];
  if (function.needs_data && use_ != Use::data) {
    tokens_.fail(name, in_quotes(name.text) + " can only stand in the data of a heat problem",
                 "State a choice between cases as a constraint with 'or'.");
  }

  tokens_.expect("(");
  std::vector<Expression> arguments;
  do {
    arguments.push_back(formula());
  } while (tokens_.accept(","));
  tokens_.expect(")");
  if (function.arguments == 0 ? arguments.size() < 2 : arguments.size() != function.arguments) {
    const std::array counts{"two or more arguments", "one argument", "two arguments",
                            "three arguments"};
    tokens_.fail(name, in_quotes(name.text) + " takes " + counts.at(function.arguments),
                 "Commas separate arguments; write numbers with a point, not a decimal comma.");
  }
  return Expression::apply(function.kind, std::move(arguments));
}

Expression parse_formula(const Text& text, const std::vector<std::string>& names,
                         const Definitions& definitions) {
  return parse_whole(text, names, definitions, FormulaParser::Use::smooth);
}

Expression parse_data_formula(const Text& text, const std::vector<std::string>& names,
                              const Definitions& definitions,
                              std::vector<std::string> state_names) {
  return parse_whole(text, names, definitions, FormulaParser::Use::data, std::move(state_names));
}

}  // namespace orcon::formulas
