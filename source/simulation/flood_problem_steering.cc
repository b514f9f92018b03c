#include <dwe/simulation/flood_problem.h>
#include <dwe/subgrid/sampling.h>

// The part of FloodProblem that follows a caller's new values.
namespace dwe
{
namespace
{
/// The same mesh, with the drainage that rain on the fine terrain needs.
std::shared_ptr<const Mesh> sampled_for_rain(const Settings &settings, const Problem &problem,
                                             Mesh mesh)
{
  const FineTerrain &old = *mesh.subgrid->terrain;
  add_subgrid(mesh,
              std::make_shared<FineTerrain>(settings, mesh, problem.law, old.spacing, old.banks));
  return std::make_shared<const Mesh>(std::move(mesh));
}
} // namespace

template <int dim>
void FloodProblem<dim>::steer(Control::Kind kind, const std::string &name, double value)
{
  const Steering::Change change =
      steering->set(kind, name, value, now.flood.time, problem.scales.deepest);
  const bool resamples = change.starts_rain && mpi::from_first_rank(mesh && mesh->subgrid, comm);
  if (resamples)
    mpi::on_first_rank(comm,
                       [&] { mesh = coarse_mesh = sampled_for_rain(settings, problem, *mesh); });
  if (const bool has_new_scales = change.is_record && rescale();
      has_new_scales || change.starts_rain)
    rebuild();
  if (resamples)
  {
    const double step = std::exchange(now.step, 0);
    output_results();
    now.step = step;
  }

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
                       found = Survey(Problem(peaks), with_lowest_beds(*coarse_mesh),
                                      greatest_initial_depth(settings, *coarse_mesh))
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

template <int dim>
void FloodProblem<dim>::rebuild()
{
  setup_system(whole_view->gather(scheme->layout, stepper->state()));
}

template void FloodProblem<2>::steer(Control::Kind, const std::string &, double);
template bool FloodProblem<2>::rescale();
template void FloodProblem<2>::rebuild();
} // namespace dwe
