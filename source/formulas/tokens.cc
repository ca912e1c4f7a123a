#include "formulas/tokens.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "text/limits.h"
#include "text/words.h"

namespace orcon::formulas {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
}

bool continues_character(char c) { return (c & 0xC0) == 0x80; }

/// Spellings of symbols with their meanings, the longer ones first.
constexpr std::array<std::pair<std::string_view, std::string_view>, 13> spellings{
    {{"<=", "<="},
     {">=", ">="},
     {"==", "="},
     {"!=", "!="},
     {"&&", "&"},
     {"||", "|"},
     {"**", "^"},
     {"\u2264", "<="},
     {"\u2265", ">="},
     {"\u00D7", "*"},
     {"\u00B7", "*"},
     {"\u2212", "-"},
     {"\u2013", "-"}}};

const std::pair<std::string_view, std::string_view>* spelling_at(std::string_view rest) {
  const auto* found = std::find_if(spellings.begin(), spellings.end(), [&](const auto& spelling) {
    return rest.substr(0, spelling.first.size()) == spelling.first;
  });
  return found == spellings.end() ? nullptr : found;
}

std::size_t name_length(std::string_view rest) {
  std::size_t end = 0;
  while (end < rest.size() && (is_letter(rest[end]) || (end > 0 && is_digit(rest[end]))) &&
         spelling_at(rest.substr(end)) == nullptr) {
    ++end;
  }
  return end;
}

}  // namespace

bool is_plain_name(std::string_view text) {
  const std::string word = folded(text);
  return !text.empty() && name_length(text) == text.size() && word != "or" && word != "and" &&
         word != "complements";
}

TokenStream::TokenStream(const Text& text) : text_(text) {
  for (std::size_t offset = 0; offset < text.value.size(); ++offset) {
    if (text.value[offset] == '\n') breaks_.push_back(offset);
  }
  for (std::size_t position = 0; tokens_.empty() || tokens_.back().kind != Token::Kind::end;) {
    tokens_.push_back(scan(position));
  }
  check_brackets();
}

Token TokenStream::scan(std::size_t& position) const {
  position = std::min(text_.value.find_first_not_of(" \t\r\n", position), text_.value.size());
  const std::string_view rest = std::string_view(text_.value).substr(position);
  Token token{Token::Kind::end, "", 0, position};
  if (rest.empty()) return token;

  std::size_t size = 1;
  if (const auto* spelling = spelling_at(rest)) {
    position += spelling->first.size();
    return {Token::Kind::symbol, std::string(spelling->second), 0, token.offset};
  }
  if (is_digit(rest[0]) || rest[0] == '.') {
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), token.number);
    if (error != std::errc())
      fail(token, "this number is malformed or out of range", "Write it like 2.5e-3.");
    token.kind = Token::Kind::number;
    size = end - rest.data();
  } else if (rest[0] == '"') {
    const std::size_t closing = rest.find('"', 1);
    if (closing == std::string_view::npos) fail(token, "this quote is never closed", "Add a '\"'.");
    position += closing + 1;
    return {Token::Kind::quoted_name, std::string(rest.substr(1, closing - 1)), 0, token.offset};
  } else if (is_letter(rest[0])) {
    token.kind = Token::Kind::name;
    size = name_length(rest);
  } else {
    token.kind = Token::Kind::symbol;
  }
  token.text = rest.substr(0, size);
  position += size;
  return token;
}

void TokenStream::check_brackets() const {
  std::vector<const Token*> open;
  for (const Token& token : tokens_) {
    const std::string_view symbol =
        token.kind == Token::Kind::symbol ? std::string_view(token.text) : "";
    if (symbol == "(") open.push_back(&token);
    if (open.size() > limits::formula_nesting) {
      fail(token, "the formula is nested too deeply",
           "The limit is " + std::to_string(limits::formula_nesting) + " levels of brackets.");
    }
    if (symbol == ")") {
      if (open.empty()) fail(token, "this bracket was never opened", "Remove it, or add a '('.");
      open.pop_back();
    }
    if ((symbol == ";" || token.kind == Token::Kind::end) && !open.empty()) {
      fail(*open.back(), "this bracket is never closed", "Add a ')'.");
    }
  }
}

const Token& TokenStream::peek(std::size_t ahead) const {
  return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
}

const Token& TokenStream::next() {
  const Token& token = peek();
  ++position_;
  return token;
}

bool TokenStream::at(std::string_view symbol, std::size_t ahead) const {
  const Token& token = peek(ahead);
  if (token.kind == Token::Kind::symbol) return token.text == symbol;
  return token.kind == Token::Kind::name && token.text.size() == symbol.size() &&
         folded(token.text) == symbol;
}

bool TokenStream::accept(std::string_view symbol) {
  if (!at(symbol)) return false;
  ++position_;
  return true;
}

void TokenStream::expect(std::string_view symbol) {
  if (!accept(symbol)) fail_unexpected(in_quotes(symbol));
}

void TokenStream::fail_unexpected(const std::string& expected) const {
  const Token& token = peek();
  if (token.kind == Token::Kind::end)
    fail(token, "the text ends too early", "Add " + expected + ".");
  if (at(",") && peek(1).kind == Token::Kind::number && peek(1).offset == token.offset + 1) {
    fail(token, "this looks like a decimal comma",
         "Write numbers with a point, as in 0.5, and put ';' between constraints.");
  }
  if (at("<") || at(">")) {
    fail(token, "a strict inequality cannot hold at a minimum", "Write '" + token.text + "='.");
  }
  const bool is_operand = token.kind != Token::Kind::symbol || token.text == "(";
  fail(token, "unexpected " + in_quotes(token.text),
       "Expected " + expected + (is_operand ? ". A product needs a '*'." : "."));
}

Place TokenStream::place_of(const Token& token) const {
  Place place = text_.place;
  if (place.line > 0)
    place.line += static_cast<int>(std::lower_bound(breaks_.begin(), breaks_.end(), token.offset) -
                                   breaks_.begin());
  return place;
}

Text TokenStream::text_from(const Token& first) const {
  std::string text = text_.value.substr(first.offset, peek().offset - first.offset);
  std::replace(text.begin(), text.end(), '\n', ' ');
  return {single_spaced(text), place_of(first)};
}

void TokenStream::fail(const Token& token, const std::string& cause,
                       const std::string& remedy) const {
  const std::string& text = text_.value;
  std::size_t begin = token.offset - std::min<std::size_t>(token.offset, 50);
  std::size_t end = std::min(text.size(), token.offset + 30);
  while (begin > 0 && continues_character(text[begin])) --begin;
  while (end < text.size() && continues_character(text[end])) ++end;
  const std::string before = (begin > 0 ? "..." : "") + text.substr(begin, token.offset - begin);
  std::string shown = before + text.substr(token.offset, end - token.offset);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  const std::size_t column =
      before.size() - std::count_if(before.begin(), before.end(), continues_character);
  throw InputError(place_of(token),
                   cause + "\n    " + shown + (end < text.size() ? "..." : "") + "\n    " +
                       std::string(column, ' ') + "^",
                   remedy);
}

}  // namespace orcon::formulas
