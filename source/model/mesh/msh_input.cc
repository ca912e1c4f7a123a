#include "model/mesh/msh_input.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include "text/input_error.h"
#include "text/words.h"

namespace orcon::model {

void MshInput::fail(const std::string& cause, const std::string& remedy) const {
  const std::size_t before = position_ > 0 ? position_ - 1 : 0;
  const long line = is_text ? 1 + std::count(bytes_.begin(), bytes_.begin() + before, '\n') : 0;
  throw InputError({file_, static_cast<int>(line)}, cause, remedy);
}

void MshInput::fail_truncated() const {
  fail("the mesh file is truncated: it ends in the middle of a section",
       "Copy it again in full, or save it again from Gmsh.");
}

std::string MshInput::line() {
  const std::size_t end = std::min(bytes_.find('\n', position_), bytes_.size());
  std::string text = trimmed(bytes_.substr(position_, end - position_));
  position_ = std::min(end + 1, bytes_.size());
  return text;
}

std::string MshInput::heading() {
  std::string text;
  while (text.empty() && position_ < bytes_.size()) text = line();
  return text;
}

bool MshInput::comes_next(char letter) const {
  const std::size_t next = bytes_.find_first_not_of(" \t", position_);
  return next != std::string_view::npos && bytes_[next] == letter;
}

void MshInput::close_section(const std::string& name, bool strict, const char* closing) {
  const std::size_t end = bytes_.find(closing + name, position_);
  if (end == std::string_view::npos) {
    position_ = bytes_.size();
    fail_truncated();
  }
  if (strict && bytes_.find_first_not_of(" \t\r\n", position_) != end) {
    (void)heading();
    fail("the section $" + name + " holds more than its header announces");
  }
  position_ = end;
  (void)line();
}

template <typename Number>
Number MshInput::read() {
  Number number{};
  if (binary) {
    if (bytes_.size() - position_ < sizeof number) fail_truncated();
    std::memcpy(&number, bytes_.data() + position_, sizeof number);
    position_ += sizeof number;
    return number;
  }
  const auto is_blank = [&](std::size_t at) {
    return static_cast<unsigned char>(bytes_[at]) <= ' ';
  };
  while (position_ < bytes_.size() && is_blank(position_)) ++position_;
  const std::size_t begin = position_;
  while (position_ < bytes_.size() && !is_blank(position_)) ++position_;
  if (position_ == bytes_.size()) fail_truncated();
  const char* end = bytes_.data() + position_;
  const auto [stop, error] =
      std::from_chars(bytes_.data() + begin + (bytes_[begin] == '+' ? 1 : 0), end, number);
  if (error != std::errc() || stop != end) {
    fail(bytes_[begin] == '$' ? "the section is truncated: it holds less than its header announces"
                              : "expected a number, but found " +
                                    in_quotes(bytes_.substr(begin, position_ - begin)));
  }
  return number;
}

int MshInput::integer() { return read<std::int32_t>(); }

std::int64_t MshInput::size() { return read<std::int64_t>(); }

double MshInput::real() { return read<double>(); }

std::int64_t MshInput::count() {
  const std::int64_t items = size();
  if (items < 0) fail("a count is negative");
  if (static_cast<std::size_t>(items) > bytes_.size() - position_) fail_truncated();
  return items;
}

}  // namespace orcon::model
