#pragma once

#include <memory>
#include <string>

namespace dealii
{
class ParameterHandler;
}

namespace dwe::input
{
/// The declarations and the values of a case's keys, in deal.II's ParameterHandler.
class Parameters
{
public:
  Parameters();
  Parameters(const Parameters &) = delete;
  Parameters &operator=(const Parameters &) = delete;
  ~Parameters();

  void declare(const std::string &subsection, const std::string &key,
               const std::string &default_value, const std::string &description);
  void set(const std::string &subsection, const std::string &key, const std::string &value);
  std::string get(const std::string &subsection, const std::string &key) const;

private:
  std::unique_ptr<dealii::ParameterHandler> handler;
};
} // namespace dwe::input
