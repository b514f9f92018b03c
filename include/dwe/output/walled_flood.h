#pragma once

#include <dwe/mesh/geometry/spatial_index.h>
#include <dwe/output/observer.h>
#include <dwe/parameters/settings.h>
#include <dwe/schemes/fine_flood.h>

#include <optional>
#include <string>
#include <vector>

namespace dwe::output
{
/// Watches for a flood that piles up against the edge of a surveyed terrain. The ground goes on
/// there, so the wall is the model's and not the landscape's, unless a Boundary says otherwise.
class WalledFlood : public Observer
{
public:
  explicit WalledFlood(const Settings &settings);

  void start(const Snapshot &now) override { accept(now); }
  void accept(const Snapshot &now) override;
  void finish(const Snapshot & /*now*/) override { merge_ranks(); }
  void save(Archive &checkpoint) override;
  void resume(const Snapshot &now, const Archive &checkpoint) override;

  /// The warning is empty if the flood has kept off the walls. It is for after finish().
  std::string warning() const;

private:
  /// The lowest point of a side that is such a wall.
  struct Post
  {
    Point place;
    Probe probe;
  };
  struct Worst
  {
    double depth = 0;
    Point place;
  };

  void find_posts(const Mesh &mesh);
  void merge_ranks();

  /// The domain's outline without its holes. There is none for a terrain that is no survey.
  std::optional<PolygonIndex> outline;
  std::shared_ptr<const Mesh> watched_mesh;
  std::vector<Post> posts;
  Worst worst;
  /// The depth at the walls that the run began with, which is no sign of anything.
  std::optional<double> first_depth;
};
} // namespace dwe::output
