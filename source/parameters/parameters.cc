#include <dwe/parameters/parameters.h>

#include <deal.II/base/parameter_handler.h>

namespace dwe::input
{
Parameters::Parameters() : handler(std::make_unique<dealii::ParameterHandler>()) {}

Parameters::~Parameters() = default;

void Parameters::declare(const std::string &subsection, const std::string &key,
                         const std::string &default_value, const std::string &description)
{
  // The key's form checks the value, because it can say what to write instead.
  handler->enter_subsection(subsection);
  handler->declare_entry(key, default_value, dealii::Patterns::Anything(), description);
  handler->leave_subsection();
}

void Parameters::set(const std::string &subsection, const std::string &key,
                     const std::string &value)
{
  handler->enter_subsection(subsection);
  handler->set(key, value);
  handler->leave_subsection();
}

std::string Parameters::get(const std::string &subsection, const std::string &key) const
{
  return handler->get({subsection}, key);
}
} // namespace dwe::input
