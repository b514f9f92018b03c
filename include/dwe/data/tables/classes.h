#pragma once

#include <dwe/data/context.h>
#include <dwe/data/quantity.h>

namespace dwe::input
{
/// The option `classes`: a value for each class of a map of land cover or soils.
class Classes
{
public:
  /// Takes a built-in table, or reads the user's file, whose name in @p named then becomes
  /// absolute.
  Classes(NamedFile &named, const Quantity &quantity, Context &context);

  /// Returns a class's value in SI units. Throws InputError, naming the map and the place, for a
  /// class that is not listed.
  double value(double code, const Point &place) const;
  double value(const std::string &name, const Point &place) const;

  /// The codes that stand for no data.
  std::vector<double> blank;
  std::string table; ///< The name of the built-in table, or the path of the user's.

private:
  bool take_built_in(const std::string &name);
  void read_file(const std::filesystem::path &file, const Quantity &quantity, Context &context);
  [[noreturn]] void refuse(const std::string &name, const Point &place) const;

  NamedFile map;
  std::map<double, double> by_code;
  std::map<std::string, double> by_name;
};
} // namespace dwe::input
