// The part of Stepper that estimates the error of a step.

#include <dwe/base/batches.h>
#include <dwe/solvers/step_error.h>
#include <dwe/solvers/stepper.h>

namespace dwe
{
void Stepper::estimate_error(double factor, StepAttempt &attempt) const
{
  const auto add_node = [&](StepError &error, unsigned int node)
  {
    const double area = scheme.area[node];
    const double change = (scheme.volume(node) - layout.total(old_moments, node)) / area;
    const double held = scheme.forcing->held_volume(node);
    error.add({area, (std::abs(scheme.volume(node)) + held) / area, change,
               scheme.is_imposed(node) ? change : step * layout.total(trend, node) / area,
               layout.total(old_state.carry, node) / area});
  };
  const std::optional<double> norm =
      Batches(owned_region())
          .reduce(StepError(scheme.problem.scales, tolerance, factor), add_node,
                  std::mem_fn(&StepError::add_nodes))
          .norm(layout.comm);
  attempt.at_rest = !norm;
  attempt.error = norm.value_or(0);
}

/// An outlet is too small a place to show in the norm, yet its hydrograph is a main result. So the
/// step must also resolve that: the runoff after a @p share of it lies near the chord.
double Stepper::runoff_error(double middle_runoff, double share) const
{
  const double end_runoff = mpi::sum(runoff(scheme.problem, ledger().discharge), layout.comm);
  if (end_runoff == 0)
    return 0;
  double supply = 0;
  for (const double discharge : ledger().discharge)
    supply += std::max(0.0, discharge);

  // A trickle that would take longer to empty the domain than a day and than the run so far does
  // not count.
  constexpr double day = 86400;
  const double long_time = std::max(day, request.end - scheme.problem.settings.time.start);
  const double start_runoff = request.start_runoff;
  const double scale =
      std::max({start_runoff, end_runoff, mpi::sum(supply, layout.comm), volume() / long_time});
  return std::abs(middle_runoff - start_runoff - share * (end_runoff - start_runoff)) / scale;
}
} // namespace dwe
