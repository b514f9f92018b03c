#include <dwe/base/error.h>

namespace dwe
{
namespace
{
std::string with_remedy(const std::string &cause, const std::string &remedy)
{
  return remedy.empty() ? cause : cause + "\n  " + remedy;
}
} // namespace

std::string prefix(const Origin &origin)
{
  if (origin.file.empty())
    return "";
  return origin.file + (origin.line > 0 ? ":" + std::to_string(origin.line) : "") + ": ";
}

InputError::InputError(const Origin &origin, const std::string &cause, const std::string &remedy)
    : Error(2, prefix(origin) + with_remedy(cause, remedy))
{
}

SolverError::SolverError(const std::string &cause, const std::string &remedy)
    : Error(3, with_remedy(cause, remedy))
{
}

OutputError::OutputError(const std::string &file, const std::string &cause,
                         const std::string &remedy)
    : Error(status, prefix({file, 0}) + with_remedy(cause, remedy))
{
}
} // namespace dwe
