#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace orcon::model {

/// Reads the numbers of a Gmsh file, as text or in binary. Any misfit is an InputError.
class MshInput {
 public:
  /// It refers to the bytes.
  MshInput(std::string_view bytes, std::string file) : bytes_(bytes), file_(std::move(file)) {}

  /// The rest of the line, trimmed.
  [[nodiscard]] std::string line();
  /// The next line that is not blank, or nothing at the end of the file.
  [[nodiscard]] std::string heading();
  /// Moves past the end of a section. With `strict`, nothing may come before it.
  void close_section(const std::string& name, bool strict, const char* closing = "$End");
  /// Whether the next word begins with this letter.
  [[nodiscard]] bool comes_next(char letter) const;

  /// In binary, a C int, a size_t and a double.
  [[nodiscard]] int integer();
  [[nodiscard]] std::int64_t size();
  [[nodiscard]] double real();
  /// A number of items to come, which the rest of the file must have room for.
  [[nodiscard]] std::int64_t count();

  [[noreturn]] void fail(const std::string& cause,
                         const std::string& remedy = "Save the mesh again from Gmsh.") const;

  bool binary = false;
  /// Whether lines can be counted, which they cannot in a file with binary sections.
  bool is_text = true;

 private:
  template <typename Number>
  Number read();
  [[noreturn]] void fail_truncated() const;

  std::string_view bytes_;
  std::string file_;
  std::size_t position_ = 0;
};

}  // namespace orcon::model
