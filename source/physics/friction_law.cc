#include <dwe/physics/friction.h>

namespace dwe
{
namespace
{
/// c(H) = H^alpha.
class PowerLaw : public FrictionLaw
{
public:
  PowerLaw(double alpha, double gamma) : depth_exponent(alpha), slope_exponent(gamma) {}

  ValueAndSlope conveyance(double depth) const override
  {
    return power_conveyance(depth, depth_exponent);
  }
  double gamma() const override { return slope_exponent; }
  std::optional<double> alpha() const override { return depth_exponent; }

private:
  double depth_exponent;
  double slope_exponent;
};

class Manning : public PowerLaw
{
public:
  explicit Manning(const Options & /*options*/) : PowerLaw(5. / 3, 0.5) {}
  double conductivity(double n) const override { return 1 / n; }
};

Registry<FrictionLaw> built_in_laws()
{
  Registry<FrictionLaw> laws;
  laws.add<Manning>(
      {"Manning", "alpha = 5/3, gamma = 1/2; the coefficient is n, and K = 1/n.", {}});
  laws.add({"Chezy", "alpha = 3/2, gamma = 1/2; the coefficient is C = K.", {}},
           [](const Options &) { return std::make_unique<PowerLaw>(1.5, 0.5); });
  laws.add({"Darcy", "alpha = gamma = 1, as in an unconfined aquifer; the coefficient is K.", {}},
           [](const Options &) { return std::make_unique<PowerLaw>(1, 1); });
  laws.add({"power",
            "Any exponents; the coefficient is K.",
            {{"Alpha", "", "The exponent of the depth."},
             {"Gamma", "", "The exponent of the surface slope."}}},
           [](const Options &options)
           {
             return std::make_unique<PowerLaw>(options.number("Alpha", 0.1, 3),
                                               options.number("Gamma", 0.1, 1));
           });
  return laws;
}
} // namespace

Registry<FrictionLaw> &friction_laws()
{
  static Registry<FrictionLaw> laws = built_in_laws();
  return laws;
}
} // namespace dwe
