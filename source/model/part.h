#pragma once

#include <map>
#include <string>

#include "model/field.h"

namespace orcon::model {

/// A piece of the model, with the formulas that the terms of the equation read there.
struct Part {
  enum class Type { insulated, fixed, convective, material, contact, reaction, node, link, stream };

  /// Null unless it has the entry.
  [[nodiscard]] const Field* find(const std::string& entry) const {
    const auto found = fields.find(entry);
    return found == fields.end() ? nullptr : &found->second;
  }

  Text region;
  Type type = Type::insulated;
  std::map<std::string, Field> fields = {};
};

}  // namespace orcon::model
