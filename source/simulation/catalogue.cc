#include <dwe/physics/boundary_condition.h>
#include <dwe/simulation/catalogue.h>

namespace dwe
{
Catalogue catalogue()
{
  return {friction_laws().list(), boundary_conditions().list(), {{"front", "", {}}, {"jump", "", {}}}};
}
} // namespace dwe
