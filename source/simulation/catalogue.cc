#include <dwe/adaptivity/indicator.h>
#include <dwe/physics/boundary_condition.h>
#include <dwe/simulation/catalogue.h>

namespace dwe
{
Catalogue catalogue()
{
  return {friction_laws().list(), boundary_conditions().list(), refinement_indicators().list()};
}
} // namespace dwe
