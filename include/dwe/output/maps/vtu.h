#pragma once

#include <dwe/output/folder.h>
#include <dwe/output/maps/vtu_encoder.h>
#include <dwe/output/sampler.h>
#include <dwe/parameters/settings.h>

namespace dwe::output
{
/// Writes a VTU file for each frame, cut along the shoreline, and solution.pvd, which lists them.
class VtuSeries : public FrameSampler
{
public:
  VtuSeries(const Settings &settings, Folder &folder, DescribeCells describe_cells);

  void finish(const Snapshot &now) override;
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

private:
  void write_frame(const Flood &frame) override;
  void write_list();

  Folder &folder;
  DescribeCells describe_cells;
  VtuEncoder encoder;
  std::vector<double> times;
  std::size_t listed = 0;
};
} // namespace dwe::output
