#pragma once

#include <dwe/output/observer.h>

namespace dwe::output
{
/// Returns (1 - weight) before + weight after. It is exact at weight 1, and where nothing has
/// changed.
inline Corners blend(const Corners &before, const Corners &after, double weight)
{
  Corners value;
  for (unsigned int i = 0; i < 3; ++i)
    value[i] = after[i] + (1 - weight) * (before[i] - after[i]);
  return value;
}

/// Sets a cell of @p result, which may be one of the other two, to the water between them.
void blend(const Flood &before, const Flood &after, double weight, unsigned int cell,
           Flood &result);

/// When a value that goes linearly from @p before to @p after passes @p threshold, as a part of
/// the step.
inline double crossing(double before, double after, double threshold)
{
  return before == after ? 1 : std::clamp((threshold - before) / (after - before), 0., 1.);
}

/// Brings @p copy up to @p now, at a cost in proportion to what has changed.
void catch_up(Flood &copy, const Flood &now);

/// An observer that writes at the start, at multiples of an interval from it, and at the end.
class Sampler : public Observer
{
public:
  /// Without an interval, every step is written. @p name prefixes its entries in checkpoints.
  Sampler(std::string name, double start_time, std::optional<double> interval);

  void start(const Snapshot &now) override;
  void accept(const Snapshot &now) override;
  void finish(const Snapshot &now) override;
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

protected:
  /// Writes the state at @p time, which is @p weight of the way from the remembered one to @p now.
  virtual void sample(const Flood &now, double weight, double time) = 0;

  /// Called with every state, after the samples that lead up to it; and before the first sample.
  virtual void remember(const Flood &now) = 0;

private:
  double due(double count) const { return start_time + count * interval.value_or(0); }
  double rounding(double time) const;
  void take(const Flood &now, double weight, double time);

  std::string name;
  double start_time;
  std::optional<double> interval;
  double next = 1; ///< The count of the next multiple.
  double previous_time = 0;
  double written_time = 0;
};

/// A Sampler of the whole flood.
class FrameSampler : public Sampler
{
public:
  using Sampler::Sampler;

protected:
  virtual void write_frame(const Flood &frame) = 0;

private:
  void sample(const Flood &now, double weight, double time) final;
  void remember(const Flood &now) final { catch_up(previous, now); }

  Flood previous;
};
} // namespace dwe::output
