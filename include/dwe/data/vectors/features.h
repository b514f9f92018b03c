#pragma once

#include <dwe/data/vectors/shapes.h>

namespace dwe::input
{
/// The features of a vector file, in the case's coordinates, with their attributes.
struct Features
{
  struct Feature
  {
    Geometry shapes;
    std::vector<std::string> cells; ///< One for each field; empty where it is not set.
  };

  /// Heeds the options `layer` and `where`. Without them, a layer or features that are named as the
  /// @p subject are the ones meant. Throws InputError.
  Features(const std::string &file, const NamedFile &named, const std::string &subject,
           Context &context);

  /// In any letter case.
  std::optional<std::size_t> find_field(const std::string &name) const;

  /// As find_field(), but throws InputError about the @p option.
  std::size_t field(const std::string &name, const NamedFile &named,
                    const std::string &option) const;

  /// All shapes together.
  Geometry shapes() const;

  std::vector<std::string> fields;
  std::vector<Feature> all;
  double unit_of_z = 1; ///< In m, as the file has it.

private:
  void read(void *layer, const std::string &file);
  void select(const NamedFile &named, const std::string &subject, Notes &notes);
};
} // namespace dwe::input
