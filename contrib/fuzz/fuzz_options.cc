#include "fuzz.h"

#include <dwe/data/quantity.h>
#include <dwe/data/text/date.h>
#include <dwe/data/text/time_zone.h>

namespace
{
using namespace dwe;
using namespace dwe::input;

void check_options(std::string_view bytes)
{
  for (const std::string &layer : split_layers(std::string(bytes)))
  {
    const NamedFile named(layer, {"input", 0});
    for (const Dimension dimension : {Dimension::length, Dimension::rate, Dimension::discharge})
      if (const auto size = stated_unit_size(named.option("unit").value_or(named.name), dimension))
        fuzz::require(*size > 0 && std::isfinite(*size), "a unit has a size");
    if (const auto date = to_date(named.name, DateOrder::day_first))
      fuzz::require(std::abs(*date) < 1e12, "a date has a year of four digits");
    to_utc_offset(named.option("time zone").value_or(""));
    Conversion::of(named, 1, Dimension::length);
    Filter::of(named);
    named.with("band", "1");
  }
}
} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  return dwe::fuzz::attempt(data, size, check_options);
}
