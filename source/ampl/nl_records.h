#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace orcon::ampl {

/// The records of an .nl file, each a key and some fields. In text a record is a line. Whatever is
/// amiss is an InputError with the line or the byte.
class NlRecords {
 public:
  /// It begins with the header, which is always text. It refers to the bytes.
  NlRecords(std::string_view bytes, std::string file)
      : rest_(bytes), whole_(bytes), file_(std::move(file)) {}

  /// `swapped` says that its numbers are in the other byte order.
  void go_on_in_binary(bool swapped);

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] long size() const { return static_cast<long>(whole_.size()); }

  /// Each begins a record, once the last has been read to its end.
  void next();
  [[nodiscard]] char next_key();

  /// Whether a record of text has more fields.
  [[nodiscard]] bool has_more() const;
  /// Leaves the other fields of a record of text unread.
  void skip_rest() { fields_ = {}; }

  /// From 0 to `most`.
  int count(long most, const char* what);
  /// From 0 to before `end`.
  int index(int end, const char* what) { return count(end - 1L, what); }
  /// Any whole number, which takes so many bytes in binary.
  std::int64_t whole(int bytes = 4);
  double real();
  std::string name();

  [[noreturn]] void fail(const std::string& cause) const;
  /// For a file that is sound, but asks for what orcon cannot do.
  [[noreturn]] void refuse(const std::string& cause, const std::string& remedy) const;

 private:
  std::string_view word();
  std::string_view bytes(std::size_t count);
  template <typename Number>
  Number binary();

  std::string_view rest_;
  std::string_view whole_;
  std::string file_;
  /// What is left of the line at hand, without its comment.
  std::string_view fields_;
  int line_ = 0;
  bool is_binary_ = false;
  bool is_swapped_ = false;
};

}  // namespace orcon::ampl
