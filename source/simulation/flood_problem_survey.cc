// The part of FloodProblem that makes the first mesh, and finds and checks what the case needs on
// it.

#include <dwe/base/format.h>
#include <dwe/physics/plausibility.h>
#include <dwe/simulation/case_mesh.h>
#include <dwe/simulation/flood_problem.h>
#include <dwe/simulation/input_record.h>
#include <dwe/simulation/resolved_values.h>
#include <dwe/simulation/restart.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe
{
template <int dim>
std::vector<Approach> FloodProblem<dim>::make_grid()
{
  domain = (settings.mesh.squares ? make_square_domain : make_triangle_domain)(
      problem, options.resume ? &checkpoint : nullptr, identity, notes, comm);
  std::vector<Approach> approaches;
  mpi::on_first_rank(comm, [&] { approaches = survey_case(); });
  share_plan(settings, comm);
  share_scales();
  return approaches;
}

template <int dim>
std::vector<Approach> FloodProblem<dim>::survey_case()
{
  const Mesh &mesh = domain->survey_mesh();
  check_roughness(settings, mesh, notes);
  resolved = plan_output(settings, mesh, notes, options.resume ? &checkpoint : nullptr);
  resolved["Terrain/Subgrid"] = show_spacing(domain->subgrid_spacing());
  if (mesh.size > 0)
    resolved["Mesh/Size"] = show_exactly(mesh.size);

  // A river's depth and slope are those of its bed, which a cell's plane may lie far above.
  const Mesh lowered = mesh.subgrid ? with_lowest_beds(mesh) : Mesh();
  const Mesh &lowest = mesh.subgrid ? lowered : mesh;
  const Survey survey(problem, lowest, domain->greatest_initial_depth());
  breakpoints = survey.breakpoints;
  scales = survey.scales;
  first_scales = options.resume ? restart::load_scales(checkpoint, scales[0]) : scales[0];
  problem.narrowest_stream = narrowest_stream(mesh);
  problem.set_scales(first_scales);
  problem.reaches = find_reaches(problem, lowest);
  std::vector<Approach> approaches = place_structures(problem, mesh, notes);
  describe_problem(problem, survey, mpi::n_ranks(comm), notes);
  if (const FieldPtr &exact = settings.verification.exact_depth)
    for (const Point &vertex : mesh.vertices) // A bad formula should not wait until the end.
      exact->value(vertex, settings.time.end);
  return approaches;
}

template <int dim>
void FloodProblem<dim>::record_input()
{
  note_maps_off_domain(parsed, now.flood.mesh->extent(), notes);
  add_resolved_values(problem, *limits, resolved);
  const InputRecord record(parsed, resolved, options.resume ? &checkpoint : nullptr,
                           now.flood.time);
  record.save(identity);
  notes.warnings.insert(notes.warnings.end(), record.changes.begin(), record.changes.end());

  // The levels of a study have values of their own, so there `auto` has to stay.
  if (parsed.settings.verification.levels > 1)
    resolved.clear();
  parameters = record.as_comments() + write_case(parsed, resolved);
}

template <int dim>
void FloodProblem<dim>::share_scales()
{
  first_scales = mpi::from_first_rank(first_scales, comm);
  problem.narrowest_stream = mpi::from_first_rank(problem.narrowest_stream, comm);
  problem.set_scales(first_scales);
  mpi::broadcast(scales, comm);
  mpi::broadcast(problem.reaches, comm);
  mpi::broadcast(breakpoints, comm);
  share_stations(problem, comm);
  limits.emplace(settings, problem.scales);
  control.emplace(settings.time, *limits, breakpoints);
  if (options.resume)
    restart::load(checkpoint, now, control->memory);
  now.flood.time = control->memory.time;
}

template std::vector<Approach> FloodProblem<2>::make_grid();
template std::vector<Approach> FloodProblem<2>::survey_case();
template void FloodProblem<2>::share_scales();
template void FloodProblem<2>::record_input();
} // namespace dwe
