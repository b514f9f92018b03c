#include <dwe/base/format.h>
#include <dwe/physics/infiltration.h>

namespace dwe
{
namespace
{
double non_negative(const Field &field, const std::string &key, const Point &point, double time)
{
  const double value = field.value(point, time);
  if (value < 0)
    throw InputError(field.origin, "the infiltration's " + key + " is negative at " + show(point),
                     "Give values of zero or more.");
  return value;
}
} // namespace

Soil::Soil(const Settings::Infiltration &settings, const Point &point, double time)
    : conductivity(non_negative(*settings.rate, "Rate", point, time))
{
  if (settings.model == Settings::Infiltration::Model::green_ampt)
    suction = non_negative(*settings.suction_head, "Suction head", point, time) *
              non_negative(*settings.moisture_deficit, "Moisture deficit", point, time);
}

double Soil::capacity(double soaked, double step) const
{
  if (suction == 0 || conductivity == 0)
    return conductivity;

  // dF/dt = K (1 + S / F) integrates to x - S log(1 + x / (F + S)) = K dt for the increase x. The
  // left side is convex, and the start lies above the root, so Newton's method descends to it.
  const double drained = conductivity * step;
  double x = drained + std::sqrt(2 * suction * drained);
  if (soaked > 0)
    x = std::min(x, drained * (1 + suction / soaked));
  for (int iteration = 0; iteration < 50; ++iteration)
  {
    const double change = (x - suction * std::log1p(x / (soaked + suction)) - drained) *
                          (soaked + suction + x) / (soaked + x);
    x -= change;
    if (change < 1e-5 * x)
      break;
  }
  return x / step;
}
} // namespace dwe
