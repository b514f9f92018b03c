#include <dwe/simulation/flood_problem.h>
#include <dwe/subgrid/sampling.h>

// The part of FloodProblem that follows a caller's new values.
namespace dwe
{

template <int dim>
void FloodProblem<dim>::steer(Control::Kind kind, const std::string &name, double value)
{
  const Steering::Change change =
      steering->set(kind, name, value, now.flood.time, problem.scales.deepest);
  const bool resamples = change.starts_rain && domain->subgrid_spacing() > 0;
  if (const bool has_new_scales = change.is_record && rescale();
      has_new_scales || change.starts_rain)
  {
    release_water(std::nullopt);
    if (resamples)
      domain->sample_for_rain();
    rebuild(resamples, false);
  }

  // Only the samples are new. So the first mesh stays the present one, and the water needs no
  // search on it.
  if (resamples)
    coarse_mesh = snapshot().flood.mesh;

  // The steps so far say little of a new flow, and nothing if all was dry.
  constexpr double kept_share = 0.1;
  double &step = control->memory.step;
  if (change.is_abrupt)
    step = std::min(step, std::max(limits->initial_step, now.volume > 0 ? kept_share * step : 0));
}

template <int dim>
bool FloodProblem<dim>::rescale()
{
  std::vector<Scales> found;
  mpi::on_first_rank(comm,
                     [&]
                     {
                       const Settings peaks = steering->at_peaks();
                       found = Survey(Problem(peaks), with_lowest_beds(domain->survey_mesh()),
                                      domain->greatest_initial_depth())
                                   .scales;
                     });
  mpi::broadcast(found, comm);

  // The scales are guesses, and serve as well if they are off by this factor.
  constexpr double slack = 2;
  const auto differ = [&](double Scales::*depth)
  { return std::abs(std::log(found.back().*depth / scales.back().*depth)) > std::log(slack); };
  if (!differ(&Scales::depth) && !differ(&Scales::deepest))
    return false;
  scales = found;
  problem.set_scales(first_scales = scales[0]);
  const StepControl::Memory memory = control->memory;
  limits.emplace(settings, problem.scales);
  control.emplace(settings.time, *limits, breakpoints);
  control->memory = memory;
  return true;
}

template void FloodProblem<2>::steer(Control::Kind, const std::string &, double);
template bool FloodProblem<2>::rescale();

} // namespace dwe
