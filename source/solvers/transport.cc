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

Transport::Transport(const Scheme &scheme) : scheme(scheme), layout(scheme.layout), limiter(scheme)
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
    limiter.limit(region, duration, moments);

  const unsigned int block = layout.block;
  for (const unsigned int node : region)
  {
    const Corners outflow = limiter.net_outflow(node);
    for (unsigned int i = 0; i < block; ++i)
      moments[block * node + i] -= duration * outflow[i];
  }
  book(duration, ledger);
  measure_crossings(ledger);
  for (std::size_t k = 0; k < sections.size(); ++k)
    ledger.section_volumes[k] += duration * ledger.section_discharges[k];
  for (std::size_t k = 0; k < ledger.structure_volumes.size(); ++k)
    ledger.structure_volumes[k] += duration * ledger.structure_discharges[k];
  limiter.release();
}

void Transport::measure_crossings(Ledger &ledger) const
{
  ledger.section_volumes.resize(sections.size());
  ledger.section_discharges.clear();
  for (const SectionFlow &section : sections)
    ledger.section_discharges.push_back(section.discharge(limiter.shares()));
  ledger.structure_volumes.resize(scheme.problem.structures.size());
  if (scheme.structures != nullptr)
    ledger.structure_discharges = scheme.structures->discharges(limiter.shares());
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

void Transport::book(double duration, Ledger &ledger)
{
  std::fill(ledger.discharge.begin(), ledger.discharge.end(), 0);
  for (const unsigned int node : open_nodes)
  {
    scheme.assembly->transfers(node, transfers);
    for (const Transfer &transfer : transfers)
      if (transfer.to == no_index)
        ledger.book(transfer.term, -limiter.share_of(node, transfer) * transfer.discharge,
                    duration);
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
    const double rate =
        load.gain - limiter.shares()[node] * available[load.unknown - first] * load.demand;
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
