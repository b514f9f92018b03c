// The part of Stepper that estimates the error of a step.

#include <dwe/base/batches.h>
#include <dwe/solvers/step_error.h>
#include <dwe/solvers/stepper.h>
#include <dwe/subgrid/runoff.h>

namespace dwe
{
void Stepper::estimate_error(double factor, StepAttempt &attempt) const
{
  const auto add_node = [&](StepError &error, unsigned int node)
  {
    const double area = scheme.area[node], per_volume = 1 / scheme.area_for_errors(node);
    const double change = per_volume * (scheme.volume(node) - layout.total(old_moments, node));
    // The sheet flow has steps of its own, so its change is no error.
    const double of_sheet = per_volume * scheme.forcing->held_change(node);
    error.add({area, (std::abs(scheme.volume(node)) + scheme.forcing->held_volume(node)) / area,
               change + of_sheet,
               of_sheet + (scheme.is_imposed(node) ? change
                                                   : per_volume * step * layout.total(trend, node)),
               per_volume * layout.total(old_state.carry, node)});
  };
  // Films in pools are no better known than the sheets that feed them, whose depth is about this.
  const double least_depth =
      scheme.problem.has_pools && scheme.problem.settings.rain ? SheetLaw::greatest_depth / 2 : 0;
  const std::optional<double> norm =
      Batches(owned_region())
          .reduce(StepError(scheme.problem.scales, tolerance, factor, least_depth), add_node,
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
