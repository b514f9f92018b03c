#pragma once

#include <dwe/mesh/geometry/locator.h>
#include <dwe/output/folder.h>
#include <dwe/output/sampler.h>
#include <dwe/parameters/settings.h>

namespace dwe::output
{
/// Writes solution.nc: each frame as averages over the triangles of the run's first mesh.
class UgridFile : public FrameSampler
{
public:
  UgridFile(const Settings &settings, Folder &folder);

  void start(const Snapshot &now) override;
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

private:
  void write_frame(const Flood &frame) override;

  Folder &folder;
  std::string title;
  std::string coordinate_system;
  double date; ///< The date of t = 0; the start of 1970 if the case has none.
  std::shared_ptr<const Mesh> faces;
  std::unique_ptr<Locator> locator;
  std::uint32_t records = 0;
};
} // namespace dwe::output
