#include <dwe/simulation/engine.h>

#include <numeric>

namespace dwe
{
namespace
{
/// A guess at each cell's share of the work to come, from 0 to 1.
std::vector<double> expected_work(const Problem &problem, const Flood &flood)
{
  const Mesh &mesh = *flood.mesh;
  std::vector<double> work(mesh.cells.size());
  for (unsigned int c = 0; c < work.size(); ++c)
    work[c] = problem.settings.rain || *std::max_element(flood.v[c].begin(), flood.v[c].end()) >
                                           problem.regularization.delta_1
                  ? 1
                  : 0;
  if (std::accumulate(work.begin(), work.end(), 0.0) < 10 * ranks::count())
    std::fill(work.begin(), work.end(), 1);
  return work;
}

/// The discharge at a step's end. Where it only follows a level, as in a pond, the last stage gives
/// that of a third of a step later. So between that and the step's mean, this takes the value with
/// which the trapezoidal rule comes nearest to the volume that was moved.
double end_discharge(double start, double mean, double last_stage)
{
  return std::clamp(2 * mean - start, std::min(mean, last_stage), std::max(mean, last_stage));
}

void present_all(const Space &space, const std::vector<double> &v,
                 const std::shared_ptr<const Mesh> &mesh, Flood &flood)
{
  Indices all(space.n_nodes());
  std::iota(all.begin(), all.end(), 0);
  flood.mesh = mesh;
  flood.v.resize(mesh->cells.size());
  space.present(v, all, flood);
}

std::vector<double> pick(const std::vector<double> &values, const Indices &nodes,
                         unsigned int block)
{
  std::vector<double> picked;
  picked.reserve(block * nodes.size());
  for (const unsigned int node : nodes)
    picked.insert(picked.end(), &values[block * node], &values[block * node] + block);
  return picked;
}

/// Copies these local nodes' values from all ranks into the first one's @p whole, and returns
/// their numbers there.
Indices collect(const Scheme &scheme, const std::vector<double> &local, Indices nodes,
                std::vector<double> &whole)
{
  const std::vector<double> values = ranks::gather(pick(local, nodes, scheme.block));
  for (unsigned int &node : nodes)
    node = scheme.numbering.global[node];
  nodes = ranks::gather(nodes);
  for (std::size_t k = 0; k < nodes.size(); ++k)
    std::copy_n(&values[scheme.block * k], scheme.block, &whole[scheme.block * nodes[k]]);
  return nodes;
}

State scatter(const Scheme &scheme, const State &whole)
{
  std::vector<Indices> wanted(ranks::count());
  wanted[0] = scheme.numbering.global;
  wanted = ranks::all_to_all(wanted);
  State local;
  for (const auto &array : State::arrays)
    local.*array.second = ranks::scatter(
        [&](int rank) { return pick(whole.*array.second, wanted[rank], scheme.block); });
  return local;
}
} // namespace

Engine::Engine(const Problem &problem, const std::shared_ptr<const Mesh> &mesh, State state,
               double time, Newton::Tolerance tolerance)
    : mesh(mesh)
{
  std::vector<double> work;
  if (ranks::is_first())
    space = make_space(problem, *mesh);
  if (ranks::is_first() && ranks::count() > 1)
  {
    Flood flood;
    present_all(*space, state.v, mesh, flood);
    work = expected_work(problem, flood);
    whole_v = state.v;
  }
  const Placement placement(problem, mesh.get());
  scheme = make_scheme(problem, distribute(mesh, work), placement);
  stepper = std::make_unique<Stepper>(
      *scheme, ranks::count() == 1 ? std::move(state) : scatter(*scheme, state), time, tolerance);

  // Building an engine takes about as long as one step on all nodes.
  waiting = -ranks::sum(scheme->owned.size());
}

Stepper::Attempt Engine::attempt(const Stepper::Request &request, Effort &effort)
{
  Stepper::Attempt result = stepper->attempt(request);
  const Newton::Counts counts = std::exchange(stepper->newton.counts, {});
  effort.stages += std::exchange(stepper->stages, 0);
  effort.newton_iterations += counts.global;
  effort.local_iterations += counts.local;
  effort.linear_iterations += counts.linear;
  return result;
}

void Engine::accept(double step, Snapshot &now)
{
  Indices changed = stepper->accept();
  Ledger &ledger = stepper->ledger;
  for (std::vector<double> *column : {&ledger.gained, &ledger.lost, &ledger.discharge,
                                      &ledger.section_discharges, &ledger.section_volumes})
    ranks::sum(column->data(), column->size());

  // At the start the discharge is unknown, and infinite where the sea meets dry land.
  const auto at_end = [&](double start, double volume, double last_stage)
  { return now.effort.steps == 0 ? last_stage : end_discharge(start, volume / step, last_stage); };
  const Terms &terms = scheme->forcing().terms;
  for (unsigned int k = 0; k < now.balance.size(); ++k)
  {
    BalanceTerm &term = now.balance[k];
    const unsigned int index =
        term.kind == BalanceTerm::Kind::infiltration ? terms.infiltration : k;
    term.gained += ledger.gained[index];
    term.lost += ledger.lost[index];
    const bool follows_level =
        term.kind == BalanceTerm::Kind::boundary &&
        scheme->problem.conditions[k]->kind() == BoundaryCondition::Kind::depth;
    const double volume = ledger.gained[index] - ledger.lost[index];
    term.discharge = follows_level ? at_end(term.discharge, volume, ledger.discharge[index])
                                   : ledger.discharge[index];
  }
  now.section_step_volumes = ledger.section_volumes;
  for (std::size_t k = 0; k < now.section_discharges.size(); ++k)
    now.section_discharges[k] =
        at_end(now.section_discharges[k], ledger.section_volumes[k], ledger.section_discharges[k]);
  measure(now);

  if (ranks::count() == 1)
  {
    space->present(stepper->state().v, changed, now.flood);
    return present_flows(now.flood);
  }
  const double most = ranks::max(changed.size());
  waiting += std::max(0.0, most - 1.05 * ranks::sum(changed.size()) / ranks::count());
  changed = collect(*scheme, stepper->state().v, changed, whole_v);
  std::sort(changed.begin(), changed.end());
  if (ranks::is_first())
    space->present(whole_v, changed, now.flood);
  present_flows(now.flood);
}

void Engine::present_flows(Flood &flood) const
{
  flood.flow.resize(flood.v.size());
  for (const unsigned int cell : flood.changed)
    flood.flow[cell] = {};
  for (const CellFlow &entry : ranks::gather(scheme->cell_flows()))
    flood.flow[entry.cell] = entry.flow;
}

void Engine::measure(Snapshot &now) const
{
  now.volume = stepper->volume();
  now.carried_volume = stepper->carried_volume();
}

void Engine::describe(Snapshot &now) const
{
  measure(now);

  // A resumed run or a new mesh keeps the last step's discharges, which are those of moved water.
  std::vector<double> discharges = stepper->ledger.section_discharges;
  ranks::sum(discharges.data(), discharges.size());
  if (now.section_discharges.size() != discharges.size())
    now.section_discharges = discharges;
  now.flood.law = scheme->problem.law;
  now.flood.signed_depth = !scheme->keeps_depth_positive;
  if (ranks::is_first())
  {
    now.unknowns = scheme->block * space->n_nodes();
    present_all(*space, ranks::count() == 1 ? stepper->state().v : whole_v, mesh, now.flood);
  }

  // Likewise its flows.
  if (ranks::from_first(now.flood.flow.size() != now.flood.v.size()))
    present_flows(now.flood);
}

State Engine::gather() const
{
  if (ranks::count() == 1)
    return stepper->state();
  State whole = State::at_rest(whole_v);
  for (const auto &array : State::arrays)
    collect(*scheme, stepper->state().*array.second, scheme->owned.list(), whole.*array.second);
  return whole;
}
} // namespace dwe
