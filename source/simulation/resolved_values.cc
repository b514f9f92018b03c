#include <dwe/base/format.h>
#include <dwe/simulation/resolved_values.h>

namespace dwe
{
void add_resolved_values(const Problem &problem, const StepLimits &limits,
                         std::map<std::string, std::string> &values)
{
  const Settings &settings = problem.settings;
  for (unsigned int b = 0; b < settings.boundaries.size(); ++b)
    if (const std::vector<double> slopes = default_slopes(problem, b); slopes.size() == 1)
      values["Boundary " + settings.boundaries[b].name + "/Value"] = show_exactly(slopes[0]);
  const Regularization &r = problem.regularization;
  if (r.delta_2 > 0)
  {
    values["Regularization/Delta 1"] = show_exactly(r.delta_1);
    values["Regularization/Delta 2"] = show_exactly(r.delta_2);
  }
  values["Regularization/Dry depth"] = show_exactly(r.dry_depth);
  values["Regularization/Gradient epsilon"] = show_exactly(r.gradient_epsilon);
  values["Regularization/Slope storage"] = show_exactly(r.slope_storage);
  values["Time/Tolerance"] = show_exactly(limits.tolerance);
  values["Solver/Maximum iterations"] = std::to_string(limits.newton.maximum_iterations);
  values["Solver/Nonlinear tolerance"] = show_exactly(limits.newton.relative);
  values["Solver/Linear tolerance"] = show_exactly(limits.newton.linear);
  if (!settings.time.step)
  {
    values["Time/Initial step"] = show_exactly(limits.initial_step);
    values["Time/Maximum step"] = show_exactly(limits.maximum_step);
  }
}
} // namespace dwe
