#include <dwe/output/sampler.h>
#include <dwe/subgrid/subgrid.h>

namespace dwe::output
{
void blend(const Flood &before, const Flood &after, double weight, unsigned int cell, Flood &result)
{
  result.v[cell] = blend(before.v[cell], after.v[cell], weight);
  if (!after.flow.empty())
    result.flow[cell] = after.flow[cell] + (1 - weight) * (before.flow[cell] - after.flow[cell]);
  if (after.fine.empty())
    return;
  const auto between = [&](const Flood::Fine &first, const Flood::Fine &last) -> Flood::Fine
  {
    return {blend(first.surface, last.surface, weight),
            last.drive + (1 - weight) * (first.drive - last.drive),
            last.sheet + (1 - weight) * (first.sheet - last.sheet),
            0,
            last.deepest + (1 - weight) * (first.deepest - last.deepest),
            weight < 1 ? std::max(first.highest, last.highest) : last.highest};
  };
  result.fine[cell] = between(before.fine[cell], after.fine[cell]);
  for (const unsigned int pool : pools_of(*after.mesh, cell))
    result.pools[pool] = between(before.pools[pool], after.pools[pool]);
}

void catch_up(Flood &copy, const Flood &now)
{
  if (copy.mesh != now.mesh)
    copy = {now.mesh,         now.law,  now.time, now.v,    {},
            now.signed_depth, now.flow, now.fine, now.pools};
  else
  {
    const auto copy_changed = [&](const auto &from, auto &to)
    {
      if (!from.empty())
        for (const unsigned int cell : now.changed)
          to[cell] = from[cell];
    };
    copy_changed(now.v, copy.v);
    copy_changed(now.flow, copy.flow);
    copy_changed(now.fine, copy.fine);
    if (!now.pools.empty())
      for (const unsigned int cell : now.changed)
        for (const unsigned int pool : pools_of(*now.mesh, cell))
          copy.pools[pool] = now.pools[pool];
  }
  copy.time = now.time;
}

Sampler::Sampler(std::string name, double start_time, std::optional<double> interval)
    : name(std::move(name)), start_time(start_time), interval(interval)
{
}

double Sampler::rounding(double time) const
{
  // A sum of many steps gathers more error than one operation does.
  return interval ? 1e-11 * (time - start_time) + 1e-15 * std::abs(time) : 0;
}

void Sampler::take(const Flood &now, double weight, double time)
{
  sample(now, weight, time);
  written_time = time;
}

void Sampler::start(const Snapshot &now)
{
  previous_time = now.flood.time;
  remember(now.flood);
  take(now.flood, 1, now.flood.time);
}

void Sampler::accept(const Snapshot &now)
{
  const double time = now.flood.time;
  if (now.step > 0 && !interval)
    take(now.flood, 1, time);
  for (; now.step > 0 && interval && due(next) <= time + rounding(time); ++next)
  {
    const bool landed = due(next) >= time - rounding(time);
    take(now.flood, landed ? 1 : crossing(previous_time, time, due(next)), due(next));
  }
  previous_time = time;
  remember(now.flood);
}

void Sampler::finish(const Snapshot &now)
{
  if (now.flood.time > written_time + rounding(now.flood.time))
    take(now.flood, 1, now.flood.time);
}

void Sampler::save(Archive &checkpoint)
{
  checkpoint.arrays[name + "/written time"] = {written_time};
}

void Sampler::resume(const Snapshot &now, const Archive &checkpoint)
{
  written_time = checkpoint.array(name + "/written time", 1)[0];
  previous_time = now.flood.time;
  if (interval)
  {
    next = std::floor((previous_time - start_time) / *interval);
    while (due(next) <= previous_time + rounding(previous_time))
      ++next;
  }
  remember(now.flood);
}

void FrameSampler::sample(const Flood &now, double weight, double time)
{
  Flood frame = now;
  frame.time = time;
  if (previous.mesh == now.mesh)
    for (const unsigned int cell : now.changed)
      blend(previous, now, weight, cell, frame);
  write_frame(frame);
}
} // namespace dwe::output
