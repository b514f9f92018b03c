#include <dwe/base/version.h>

namespace dwe
{
const char *version()
{
  return DWE_VERSION;
}
} // namespace dwe
