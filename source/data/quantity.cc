#include <dwe/base/format.h>
#include <dwe/data/quantity.h>

namespace dwe::input
{
Conversion Conversion::of(const NamedFile &file, double size, Dimension dimension)
{
  return {size * file.number("scale").value_or(1), file.number("offset", dimension).value_or(0)};
}

std::string Conversion::text(const std::string &stated_unit, Dimension dimension) const
{
  const double usual = default_unit_size(dimension);
  const std::string unit = default_unit_name(dimension);
  std::string result = dimension == Dimension::none ? "no unit"
                       : stated_unit.empty()        ? "no unit stated"
                                                    : "in " + stated_unit;
  if (std::abs(factor / usual - 1) > 1e-12)
    result += ", converted" + (unit.empty() ? "" : " to " + unit) + " by a factor of " +
              show(factor / usual);
  else if (stated_unit.empty() && !unit.empty())
    result += ", so " + unit;
  return offset == 0 ? result : result + ", with " + show(offset / usual) + " added";
}

std::string Range::text(int digits, Dimension dimension) const
{
  const double size = default_unit_size(dimension);
  const std::string from = show(least / size, digits), to = show(most / size, digits);
  return (from == to ? from : from + " to " + to) +
         (dimension == Dimension::none ? "" : " " + default_unit_name(dimension));
}

std::optional<double> given_unit(const NamedFile &file, Dimension dimension)
{
  const std::optional<std::string> unit = file.option("unit");
  if (!unit)
    return std::nullopt;
  if (dimension == Dimension::none)
    file.refuse("unit", "is given for a number that has none", "Use 'scale' to multiply it.");
  const std::optional<double> size = stated_unit_size(*unit, dimension);
  if (!size)
    file.refuse("unit", "is not a unit of this quantity", "Use " + unit_examples(dimension) + ".");
  return size;
}
} // namespace dwe::input
