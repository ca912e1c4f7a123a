#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text/input_error.h"

namespace orcon::formulas {

struct Token {
  enum class Kind { number, name, quoted_name, symbol, end };
  Kind kind = Kind::end;
  std::string text;
  double number = 0;
  /// Its first byte in the text.
  std::size_t offset = 0;
};

/// The tokens of a formula or a list of constraints, read from left to right.
class TokenStream {
 public:
  /// Brackets must balance and stay within the limit on nesting. It refers to the text.
  explicit TokenStream(const Text& text);

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  const Token& next();
  /// Whether the token is this symbol, or this word in any letter case.
  [[nodiscard]] bool at(std::string_view symbol, std::size_t ahead = 0) const;
  bool accept(std::string_view symbol);
  void expect(std::string_view symbol);

  /// The text from this token up to the next one to be read, on one line, at its place.
  [[nodiscard]] Text text_from(const Token& first) const;

  /// Throws an InputError that shows the text with a mark under the token.
  [[noreturn]] void fail(const Token& token, const std::string& cause,
                         const std::string& remedy) const;
  /// The same for a token that does not belong where it stands.
  [[noreturn]] void fail_unexpected(const std::string& expected) const;

 private:
  [[nodiscard]] Token scan(std::size_t& position) const;
  void check_brackets() const;
  [[nodiscard]] Place place_of(const Token& token) const;

  const Text& text_;
  std::vector<Token> tokens_;
  std::size_t position_ = 0;
  /// The offsets of the line breaks.
  std::vector<std::size_t> breaks_;
};

/// Whether the text can stand in a formula as a name without quotes.
[[nodiscard]] bool is_plain_name(std::string_view text);

}  // namespace orcon::formulas
