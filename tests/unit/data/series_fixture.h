#pragma once

#include <case_fixture.h>

namespace dwe::testing
{
/// Reads a table as the Value of boundary `a`, or as rain.
class Series : public CaseTest
{
protected:
  FieldPtr boundary(const std::string &bytes, const std::string &type = "discharge",
                    Strings more = {})
  {
    write("q.csv", bytes);
    more.insert(more.begin(),
                {"Boundary a/Location=all", "Boundary a/Type=" + type, "Boundary a/Value=q.csv"});
    return settings(more).boundaries.at(0).value;
  }

  FieldPtr rain(const std::string &bytes, const std::string &interpolation = "step",
                Strings more = {})
  {
    write("rain.txt", bytes);
    more.insert(more.begin(), {"Rain/Intensity=rain.txt", "Rain/Interpolation=" + interpolation});
    return settings(more).rain;
  }
};
} // namespace dwe::testing
