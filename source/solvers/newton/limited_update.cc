#include <dwe/base/threads.h>
#include <dwe/solvers/newton/limited_update.h>

namespace dwe
{
namespace
{
/// Fewer nodes than this take less time than handing them to another thread.
constexpr std::size_t nodes_a_task = 100;
} // namespace

double trusted_share_of_gain(double gain, double depth, double nearby, const Scales &scales)
{
  // A tenth more depth changes Manning's conveyance by 17 %, of which its tangent misses 0.5 %. The
  // share of the deepest flow lets dry ground be wetted at all.
  constexpr double share_of_depth = 0.1, share_of_deepest = 0.01;
  const double room = share_of_depth * (nearby + depth + share_of_deepest * scales.deepest);
  return std::abs(gain) > room ? room / std::abs(gain) : 1;
}

Corners moved_but_not_emptied(const double *from, const double *by, double length,
                              unsigned int block)
{
  double volume = 0, gain = 0;
  for (unsigned int i = 0; i < block; ++i)
  {
    volume += from[i];
    gain += by[i];
  }

  // An empty node has no fluxes, and so no derivatives that could lead back from an overshoot.
  constexpr double most_loss = 0.9;
  if (length * gain < -most_loss * volume && volume > 0)
    length = -most_loss * volume / gain;

  Corners target{};
  const double debt = std::min(0.0, volume + length * gain);
  for (unsigned int i = 0; i < block; ++i)
    target[i] = from[i] + length * by[i] - debt / block;
  return target;
}

void move_moments(Scheme &scheme, unsigned int node, const double *from, const double *by,
                  double length, Tilt tilt)
{
  Corners target{};
  if (scheme.keeps_depth_positive)
    target = moved_but_not_emptied(from, by, length, scheme.layout.block);
  else
    for (unsigned int i = 0; i < scheme.layout.block; ++i)
      target[i] = from[i] + length * by[i];
  scheme.storage->recover(node, target.data(), tilt);
}

double depth_left_by_sinks(double lack, double demand, double fade)
{
  // At either end of the range, the next Jacobian would again miss the fading.
  constexpr double margin = 0.01;
  return fade * std::clamp(1 - lack / demand, margin, 1 - margin);
}

LimitedUpdate::LimitedUpdate(Scheme &scheme)
    : change(scheme.layout.n_unknowns()), scheme(scheme), layout(scheme.layout),
      start(change.size()), moves_in_solution(layout.n_nodes)
{
}

double LimitedUpdate::size_of_change(unsigned int node) const
{
  Corners moments{};
  scheme.storage->linear_change(node, layout.at(change, node), moments.data());
  if (scheme.safeguards != nullptr)
    scheme.safeguards->reduce(node, moments.data());
  return std::sqrt((moments[0] * moments[0] + moments[1] * moments[1] + moments[2] * moments[2]) /
                   layout.block);
}

void LimitedUpdate::prepare(const Indices &nodes, const GhostedVector &old_solution,
                            StageResidual &residual, bool measure_stiffness)
{
  parallel_for_each(nodes, nodes_a_task,
                    [&](unsigned int node)
                    {
                      if (scheme.safeguards != nullptr)
                        scheme.safeguards->begin_move(node, layout.at(old_solution, node));
                      if (measure_stiffness && residual.tells_stiffness(node))
                        residual.note_stiffness(node, size_of_change(node));
                      prepare(node, residual);
                    });
}

/// Sinks fade out within micrometres of the ground, which the tangents above do not see. To lose
/// nine tenths of its water at a time, a node would need many iterations to get there. So if @p by
/// would let them overdraw it, it becomes the fall to that depth. A planar cell needs none of this:
/// its sinks fade with its wet area.
bool LimitedUpdate::stop_where_sinks_fade(unsigned int node, double weight, double *by) const
{
  const double demand = weight * layout.total(scheme.forcing->demand, node);
  if (!(demand > 0) || !scheme.sinks_fade_abruptly)
    return false;
  const double fade = scheme.problem.regularization.sink_depth;
  const double deepest = scheme.depth_range(node).deepest;
  Corners moments{};
  scheme.storage->linear_change(node, by, moments.data());
  const double lack = -(scheme.volume(node) + total(moments));

  // A lack well beyond the demand comes from the fluxes' tangents.
  constexpr double most_lack = 1.5;
  if (!(deepest >= fade && lack > 0 && lack < most_lack * demand))
    return false;
  std::fill_n(by, layout.block, depth_left_by_sinks(lack, demand, fade) - deepest);
  return true;
}

void LimitedUpdate::prepare(unsigned int node, const StageResidual &residual)
{

  double *const by = layout.at(change, node);
  const bool in_solution = stop_where_sinks_fade(node, residual.weight, by) ||
                           scheme.storage->prefers_change_of_solution(node, by);
  moves_in_solution[node] = static_cast<char>(in_solution);
  std::copy_n(in_solution ? layout.at(scheme.solution, node) : layout.at(scheme.moments, node),
              layout.block, layout.at(start, node));
  if (in_solution)
    return;

  Corners moments{};
  scheme.storage->linear_change(node, by, moments.data());
  double nearby = 0;
  for (const unsigned int other : scheme.neighbours[node])
    if (layout.is_owned(other))
      nearby = std::max(nearby, std::abs(scheme.volume(other)) / scheme.area[other]);

  const double share =
      trusted_share_of_gain(total(moments) / scheme.area[node] / scheme.volume_per_depth,
                            residual.depth[node], nearby, scheme.problem.scales);
  for (unsigned int i = 0; i < layout.block; ++i)
    by[i] = share * moments[i];
}

void LimitedUpdate::apply(const Indices &nodes, double length, Tilt tilt)
{
  parallel_for_each(nodes, nodes_a_task,
                    [&](unsigned int node)
                    {
                      const double *const from = layout.at(start, node);
                      const double *const by = layout.at(change, node);
                      if (moves_in_solution[node] == 0)
                        return move_moments(scheme, node, from, by, length, tilt);
                      Corners v{};
                      for (unsigned int i = 0; i < layout.block; ++i)
                        v[i] = from[i] + length * by[i];
                      scheme.storage->set_values(node, v.data());
                    });
}
} // namespace dwe
