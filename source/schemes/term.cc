#include <dwe/schemes/term.h>

namespace dwe
{
Registry<Term> &terms()
{
  static Registry<Term> all;
  return all;
}
} // namespace dwe
