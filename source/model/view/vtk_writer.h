#pragma once

#include <filesystem>
#include <string>

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// Writes a time series for ParaView, with one .vtu file per frame for any number of ranks. The
/// mesh is encoded once. It refers to the model and the body.
class VtkWriter {
 public:
  /// The frames go into `folder`, which the series will know as `published_folder`.
  VtkWriter(const FiniteElementModel& model, const Body& body, std::filesystem::path folder,
            std::string published_folder);

  /// All ranks call this together. Node 0 begins the series anew.
  void write_frame(int node, double time, const Vector& state, const Vector& desired);

  /// The text of the .pvd file.
  [[nodiscard]] std::string series() const;

 private:
  const FiniteElementModel& model_;
  const Body& body_;
  std::filesystem::path folder_;
  std::string published_folder_;
  std::string geometry_;
  /// Its memory serves each frame, since fresh pages cost more than filling them.
  std::string frame_;
  std::string data_sets_;
};

}  // namespace orcon::model
