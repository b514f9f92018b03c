#include <dwe/base/batches.h>
#include <dwe/solvers/outflow_limiter.h>

namespace dwe
{
OutflowLimiter::OutflowLimiter(const Scheme &scheme)
    : scheme(scheme), layout(scheme.layout), share(layout.n_nodes, 1), suspects(layout.n_nodes),
      touched(layout.n_nodes)
{
}

void OutflowLimiter::limit(const Indices &region, double duration,
                           const std::vector<double> &moments)
{
  Assert(touched.size() == 0, ExcMessage("The last stage's shares have not been released."));
  Batches(region).for_each(
      [&](unsigned int node)
      {
        suspects.set(node, layout.total(moments, node) <
                               duration * layout.total(scheme.net_outflow, node));
      });

  // Each rank follows its shortfalls as far as they go, and then tells its neighbours.
  while (mpi::sum(suspects.size(), layout.comm) > 0)
  {
    for (Indices nodes = suspects.list(); !nodes.empty(); suspects.list(nodes))
      for (const unsigned int node : nodes)
      {
        suspects.set(node, false);
        if (layout.is_owned(node) && !scheme.is_imposed(node))
          lower(node, affordable_share(node, duration, layout.total(moments, node)));
      }
    layout.exchange(
        1, [&](unsigned int node, unsigned int) { return share[node]; },
        [&](unsigned int ghost, unsigned int, double value) { lower(ghost, value); });
  }
}

void OutflowLimiter::lower(unsigned int node, double value)
{
  if (!(value < share[node]))
    return;
  Assert(value >= 0 && value <= share[node] - grain,
         ExcMessage("A share falls by whole grains, and an outflow cannot be reversed."));
  share[node] = value;
  touched.insert(node);
  for (const unsigned int other : scheme.neighbours[node])
  {
    suspects.insert(other);
    touched.insert(other);
  }
}

void OutflowLimiter::release()
{
  for (const unsigned int node : touched.list())
    share[node] = 1;
  touched.clear();
}

double OutflowLimiter::affordable_share(unsigned int node, double duration, double volume)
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
    else
      in -= transfer.delivered_share(node, share) * transfer.discharge;
  if (!(out > 0))
    return 1;
  return grain * std::floor(std::clamp((volume / duration + in) / out, 0.0, 1.0) / grain);
}

Corners OutflowLimiter::net_outflow(unsigned int node)
{
  Corners outflow{};
  if (!touched.contains(node))
  {
    std::copy_n(layout.at(scheme.net_outflow, node), layout.block, outflow.begin());
    return outflow;
  }
  const Forcing &forcing = *scheme.forcing;
  outflow = scheme.availability(node);
  for (unsigned int i = 0; i < layout.block; ++i)
    outflow[i] = share[node] * outflow[i] * forcing.demand[layout.block * node + i] -
                 forcing.gain[layout.block * node + i];
  scheme.assembly->transfers(node, transfers);
  for (const Transfer &transfer : transfers)
    for (unsigned int i = 0; i < layout.block; ++i)
      outflow[i] += transfer.delivered_share(node, share) * transfer.moments[i];
  return outflow;
}
} // namespace dwe
