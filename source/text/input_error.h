#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include "namespaces.h"

namespace orcon::text {

/// Where a piece of input came from. Line 0 stands for the whole file.
struct Place {
  std::string file;
  int line = 0;

  [[nodiscard]] std::string text() const {
    return line > 0 ? file + ":" + std::to_string(line) : file;
  }
};

/// A user's mistake: its place, its cause and what to do about it.
class InputError : public std::runtime_error {
 public:
  InputError(const Place& place, const std::string& cause, const std::string& remedy)
      : std::runtime_error(place.text() + ": " + cause + "\n  " + remedy) {}

  /// An error that another rank has already put into words.
  explicit InputError(const std::string& message) : std::runtime_error(message) {}

  /// The place and the cause.
  [[nodiscard]] std::string without_remedy() const {
    const std::string message = what();
    return message.substr(0, message.find('\n'));
  }
};

/// One about a file that does not exist.
class MissingFile : public InputError {
 public:
  using InputError::InputError;
};

/// A value as the user wrote it.
struct Text {
  std::string value;
  Place place;
};

}  // namespace orcon::text
