#include <dwe/base/batches.h>
#include <dwe/schemes/structures/structure_flow.h>
#include <dwe/solvers/transport.h>

namespace dwe
{
double runoff(const Problem &problem, const std::vector<double> &discharges)
{
  double sum = 0;
  for (std::size_t b = 0; b < problem.conditions.size(); ++b)
    if (problem.conditions[b]->kind() == BoundaryCondition::Kind::outflow)
      sum -= discharges[b];
  return sum;
}

Transport::Transport(const Scheme &scheme)
    : scheme(scheme), layout(scheme.layout), share(layout.n_nodes, 1), touched(layout.n_nodes)
{
  Subset open(layout.n_nodes);
  for (const Forcing::Opening &opening : scheme.forcing->openings)
    for (const unsigned int unknown : opening.unknowns)
      open.insert(unknown / layout.block);
  for (unsigned int node = 0;
       node < layout.n_owned && !scheme.problem.settings.discretization.terms.empty(); ++node)
    open.insert(node);
  open.keep_below(layout.n_owned);
  open.list(open_nodes);
  for (const Settings::Section &section : scheme.problem.settings.sections)
    sections.emplace_back(scheme, section.line);
}

void Transport::advance(const Indices &region, double duration, std::vector<double> &moments,
                        Ledger &ledger)
{
  if (scheme.keeps_depth_positive)
    limit(region, duration, moments);

  const unsigned int block = layout.block;
  for (const unsigned int node : region)
  {
    const bool limited = touched.contains(node);
    const Corners outflow = limited ? limited_outflow(node) : Corners{};
    for (unsigned int i = 0; i < block; ++i)
      moments[block * node + i] -=
          duration * (limited ? outflow[i] : scheme.net_outflow[block * node + i]);
  }
  book(duration, ledger);
  measure_crossings(ledger);
  for (std::size_t k = 0; k < sections.size(); ++k)
    ledger.section_volumes[k] += duration * ledger.section_discharges[k];
  for (std::size_t k = 0; k < ledger.structure_volumes.size(); ++k)
    ledger.structure_volumes[k] += duration * ledger.structure_discharges[k];

  for (const unsigned int node : touched.list())
    share[node] = 1;
  touched.clear();
}

void Transport::measure_crossings(Ledger &ledger) const
{
  ledger.section_volumes.resize(sections.size());
  ledger.section_discharges.clear();
  for (const SectionFlow &section : sections)
    ledger.section_discharges.push_back(section.discharge(share));
  ledger.structure_volumes.resize(scheme.problem.structures.size());
  if (scheme.structures != nullptr)
    ledger.structure_discharges = scheme.structures->discharges(share);
}

void Transport::book_filling(unsigned int node, double volume, double discharge,
                             Ledger &ledger) const
{
  for (std::size_t k = 0; k < sections.size(); ++k)
  {
    const double sign = sections[k].sign_of_entry(node);
    ledger.section_volumes[k] += sign * volume;
    ledger.section_discharges[k] += sign * discharge;
  }
}

void Transport::limit(const Indices &region, double duration, const std::vector<double> &moments)
{
  Subset suspects(layout.n_nodes);
  Batches(region).for_each(
      [&](unsigned int node)
      {
        suspects.set(node, layout.total(moments, node) <
                               duration * layout.total(scheme.net_outflow, node));
      });

  const auto reduce = [&](unsigned int node, double value)
  {
    if (value >= share[node])
      return;
    Assert(value >= 0, ExcMessage("An outflow cannot be reversed."));
    share[node] = value;
    touched.insert(node);
    for (const unsigned int other : scheme.neighbours[node])
      suspects.insert(other);
  };

  // A shortfall passes downstream. Where it goes round in circles, nodes stop counting on their
  // inflow, after which none is reduced twice.
  constexpr unsigned int patience = 50;
  constexpr double rounding = 1e-13; // A share that falls by less has not changed.
  for (unsigned int round = 0; mpi::sum(suspects.size(), layout.comm) > 0; ++round)
  {
    touched.insert(suspects);
    suspects.keep_below(layout.n_owned);
    const Indices nodes = suspects.list();
    suspects.clear();
    for (const unsigned int node : nodes)
    {
      const double volume = layout.total(moments, node);
      if (!scheme.is_imposed(node) &&
          affordable_share(node, duration, volume, true) < share[node] * (1 - rounding))
        reduce(node, affordable_share(node, duration, volume, round < patience));
    }
    layout.exchange(
        1, [&](unsigned int node, unsigned int) { return share[node]; },
        [&](unsigned int node, unsigned int, double value) { reduce(node, value); });
  }
}

double Transport::affordable_share(unsigned int node, double duration, double volume,
                                   bool count_inflow)
{
  const Forcing &forcing = *scheme.forcing;
  const Corners available = scheme.availability(node);
  double in = layout.total(forcing.gain, node), out = 0;
  for (unsigned int i = 0; i < layout.block; ++i)
    out += available[i] * forcing.demand[layout.block * node + i];
  scheme.assembly->transfers(node, transfers);
  for (const Transfer &transfer : transfers)
    if (transfer.discharge > 0)
      out += transfer.discharge;
    else if (count_inflow)
      in -= share_of(node, transfer) * transfer.discharge;
  return out > 0 ? std::clamp((volume / duration + in) / out, 0.0, 1.0) : 1;
}

double Transport::share_of(unsigned int node, const Transfer &transfer) const
{
  if (transfer.discharge >= 0)
    return share[node];
  return transfer.to == no_index ? 1 : share[transfer.to];
}

Corners Transport::limited_outflow(unsigned int node)
{
  const Forcing &forcing = *scheme.forcing;
  Corners outflow = scheme.availability(node);
  for (unsigned int i = 0; i < layout.block; ++i)
    outflow[i] = share[node] * outflow[i] * forcing.demand[layout.block * node + i] -
                 forcing.gain[layout.block * node + i];
  scheme.assembly->transfers(node, transfers);
  for (const Transfer &transfer : transfers)
    for (unsigned int i = 0; i < layout.block; ++i)
      outflow[i] += share_of(node, transfer) * transfer.moments[i];
  return outflow;
}

void Transport::book(double duration, Ledger &ledger)
{
  std::fill(ledger.discharge.begin(), ledger.discharge.end(), 0);
  for (const unsigned int node : open_nodes)
  {
    scheme.assembly->transfers(node, transfers);
    for (const Transfer &transfer : transfers)
      if (transfer.to == no_index)
        ledger.book(transfer.term, -share_of(node, transfer) * transfer.discharge, duration);
  }

  const Forcing &forcing = *scheme.forcing;
  unsigned int node = no_index;
  Corners available{};

  // A node's loads of one term are summed before they count as a gain or a loss.
  std::vector<double> rates(forcing.terms.count);
  Indices pending;
  const auto book_node = [&]
  {
    for (const unsigned int term : pending)
      ledger.book(term, std::exchange(rates[term], 0), duration);
    pending.clear();
  };
  const bool has_one_soil = scheme.offline_data.mesh.squares != nullptr;
  for (const Forcing::Load &load : forcing.loads)
  {
    if (load.unknown - layout.block * node >= layout.block || node == no_index)
    {
      book_node();
      node = load.unknown / layout.block;
      available = scheme.has_demand(node) ? scheme.availability(node) : Corners{};
    }
    const unsigned int first = layout.block * node;
    const double rate = load.gain - share[node] * available[load.unknown - first] * load.demand;
    if (rates[load.term] == 0)
      pending.push_back(load.term);
    rates[load.term] += rate;
    if (load.term >= forcing.terms.sheet)
      (load.term == forcing.terms.sheet ? ledger.sheet : ledger.hollows)[load.unknown] -=
          rate * duration;
    else if (load.term == forcing.terms.infiltration && !has_one_soil)
      ledger.soaked[load.unknown] -= rate * duration * layout.block / scheme.area[node];
    else if (load.term == forcing.terms.infiltration)
      for (unsigned int i = first; i < first + layout.block; ++i)
        ledger.soaked[i] -= rate * duration / scheme.area[node];
  }
  book_node();
}
} // namespace dwe
