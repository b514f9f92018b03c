#pragma once

#include <dwe/parameters/declarations.h>

namespace dealii
{
class ParameterHandler;
}

namespace dwe::input
{
/// The declared keys in deal.II's ParameterHandler, each with its Pattern, and their values.
///
/// The handler does not parse the case file: it knows no line numbers of values, lets a repeated
/// key win in silence, and fails on byte-order marks, quotes and '#' in paths. See case_text.h.
class Handler
{
public:
  explicit Handler(const Declarations &declarations);
  Handler(const Handler &) = delete;
  Handler &operator=(const Handler &) = delete;
  ~Handler();

  /// Sets a key's value. @p standard must match the key's Pattern.
  void set(const Subsection &subsection, const Key &key, const std::string &standard);
  std::string get(const Subsection &subsection, const Key &key) const;

  /// ParameterHandler's JSON: for each key its value, default, documentation and Pattern.
  std::string json() const;

private:
  std::unique_ptr<dealii::ParameterHandler> prm;
};
} // namespace dwe::input
