#include "formulas/parser.h"

#include <array>
#include <utility>

#include "text/limits.h"
#include "text/words.h"

namespace orcon {
namespace {

struct Function {
  const char* name;
  Expression::Kind kind;
  /// 0 for two or more.
  std::size_t arguments = 1;
};

const std::vector<Function>& known_functions() {
  using Kind = Expression::Kind;
  static const std::vector<Function> functions{
      {"sin", Kind::sin},     {"cos", Kind::cos},      {"tan", Kind::tan},
      {"asin", Kind::asin},   {"acos", Kind::acos},    {"atan", Kind::atan},
      {"sinh", Kind::sinh},   {"cosh", Kind::cosh},    {"tanh", Kind::tanh},
      {"asinh", Kind::asinh}, {"acosh", Kind::acosh},  {"atanh", Kind::atanh},
      {"exp", Kind::exp},     {"log", Kind::log},      {"ln", Kind::log},
      {"log10", Kind::log10}, {"log2", Kind::log2},    {"sqrt", Kind::sqrt},
      {"abs", Kind::abs},     {"sign", Kind::sign},    {"floor", Kind::floor},
      {"ceil", Kind::ceil},   {"pow", Kind::power, 2}, {"atan2", Kind::atan2, 2},
      {"min", Kind::min, 0},  {"max", Kind::max, 0}};
  return functions;
}

Expression wrapped(Expression::Kind kind, Expression operand) {
  std::vector<Expression> operands;
  operands.push_back(std::move(operand));
  return Expression::apply(kind, std::move(operands));
}

}  // namespace

FormulaParser::FormulaParser(TokenStream& tokens, const std::vector<std::string>& names)
    : tokens_(tokens), names_(names) {
  for (std::size_t i = 0; i < names.size(); ++i) index_of_name_[names[i]] = static_cast<int>(i);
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
  if (++depth_ > 2 * limits::formula_nesting) {
    tokens_.fail(tokens_.peek(), "the formula is nested too deeply",
                 "The limit is " + std::to_string(limits::formula_nesting) + " levels.");
  }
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
    Expression inner = sum();
    tokens_.expect(")");
    return inner;
  }
  const Token::Kind kind = tokens_.peek().kind;
  if (kind == Token::Kind::symbol || kind == Token::Kind::end) {
    tokens_.fail_unexpected("a number, a name or '('");
  }
  const Token& token = tokens_.next();
  if (kind == Token::Kind::number) return Expression::constant(token.number);
  const auto exact = index_of_name_.find(token.text);
  if (exact == index_of_name_.end() && tokens_.at("(")) return call(token);
  if (exact != index_of_name_.end()) return Expression::unknown(exact->second);
  if (folded(token.text) == "pi" || token.text == "\u03C0") return Expression::constant(M_PI);
  if (const auto index = find_name(names_, token.text)) return Expression::unknown(*index);
  tokens_.fail(token, "unknown name " + in_quotes(token.text), suggest(token.text, names_));
}

Expression FormulaParser::call(const Token& name) {
  std::vector<std::string> names;
  for (const Function& function : known_functions()) names.emplace_back(function.name);
  const auto index = find_name(names, name.text);
  if (!index)
    tokens_.fail(name, "unknown function " + in_quotes(name.text), suggest(name.text, names));
  const Function& function = known_functions()[*index];

  tokens_.expect("(");
  std::vector<Expression> arguments;
  do {
    arguments.push_back(sum());
  } while (tokens_.accept(","));
  tokens_.expect(")");
  if (function.arguments == 0 ? arguments.size() < 2 : arguments.size() != function.arguments) {
    const std::array counts{"two or more arguments", "one argument", "two arguments"};
    tokens_.fail(name, in_quotes(name.text) + " takes " + counts.at(function.arguments),
                 "Commas separate arguments; write numbers with a point, not a decimal comma.");
  }
  return Expression::apply(function.kind, std::move(arguments));
}

Expression parse_formula(const Text& text, const std::vector<std::string>& names) {
  TokenStream tokens(text);
  Expression formula = FormulaParser(tokens, names).sum();
  if (tokens.peek().kind != Token::Kind::end) tokens.fail_unexpected("an operator or the end");
  return formula;
}

}  // namespace orcon
