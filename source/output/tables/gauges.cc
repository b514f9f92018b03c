#include <dwe/mesh/geometry/locator.h>
#include <dwe/output/encoding.h>
#include <dwe/output/shore.h>
#include <dwe/output/tables/gauges.h>

namespace dwe::output
{
namespace
{
const std::string file_name = "gauges.csv";

/// The cells whose bounding box, widened by a tenth, holds a gauge.
std::vector<unsigned int> cells_near(const std::vector<Gauges::Gauge> &gauges, const Mesh &mesh)
{
  std::vector<std::pair<double, double>> sites;
  sites.reserve(gauges.size());
  for (const Gauges::Gauge &gauge : gauges)
    sites.emplace_back(gauge.site.point.x, gauge.site.point.y);
  std::sort(sites.begin(), sites.end());

  std::vector<unsigned int> cells;
  for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
  {
    const Corners x{mesh.corner(cell, 0).x, mesh.corner(cell, 1).x, mesh.corner(cell, 2).x};
    const Corners y{mesh.corner(cell, 0).y, mesh.corner(cell, 1).y, mesh.corner(cell, 2).y};
    const double margin = 0.1 * std::max(highest(x) - lowest(x), highest(y) - lowest(y));
    auto site =
        std::lower_bound(sites.begin(), sites.end(), std::pair(lowest(x) - margin, -HUGE_VAL));
    for (; site != sites.end() && site->first <= highest(x) + margin; ++site)
      if (site->second >= lowest(y) - margin && site->second <= highest(y) + margin)
      {
        cells.push_back(cell);
        break;
      }
  }
  return cells;
}
} // namespace

Gauges::Gauges(const std::string &name, const Geometry &sites, const Settings &settings)
    : Sampler(name, settings.time.start, settings.output.gauge_interval),
      peaks_entry(name + "/peaks"), origin(settings.origin("Output/Gauges")),
      wet_depth(settings.output.wet_depth)
{
  for (const NamedPoint &site : sites.points)
    gauges.push_back({site});
}

Gauges::Gauges(const Settings &settings, Folder &its_folder)
    : Gauges("gauges", settings.output.gauges, settings)
{
  folder = &its_folder;
  folder->reserve(file_name);
}

void Gauges::start(const Snapshot &now)
{
  if (folder != nullptr)
    folder->append(file_name, "time,gauge,depth,level,speed\n");
  Sampler::start(now);
}

void Gauges::move_to(const Flood &now)
{
  // Adaptive runs come here every few steps, so the locator indexes only the cells that matter.
  const std::vector<unsigned int> cells = cells_near(gauges, *now.mesh);
  Mesh near;
  near.vertices = now.mesh->vertices;
  for (const unsigned int cell : cells)
    near.cells.push_back(now.mesh->cells[cell]);
  const Locator locator(near);
  for (Gauge &gauge : gauges)
  {
    const Locator::Hit hit = locator.require(gauge.site.point, "gauge " + gauge.site.name, origin);
    gauge.place = make_probe(*now.mesh, cells[hit.cell], hit.lambda, true);
  }
  catch_up(previous, now);
  between = previous;
}

void Gauges::remember(const Flood &now)
{
  if (!gauges.empty() && previous.mesh != now.mesh)
    move_to(now);
  for (Gauge &gauge : gauges)
  {
    const double v = gauge.place.height(now);
    gauge.depth = std::max(0., v);
    gauge.level = gauge.place.bed + gauge.depth;
    gauge.peak_depth = std::max(gauge.peak_depth, gauge.depth);
    gauge.peak_level = std::max(gauge.peak_level, gauge.level);
    if (v > wet_depth && std::isnan(gauge.arrival_time))
      gauge.arrival_time = previous.time + (now.time - previous.time) *
                                               crossing(gauge.place.height(previous), v, wet_depth);
  }
  for (const Gauge &gauge : gauges)
    blend(now, now, 1, gauge.place.cell, previous);
  previous.time = now.time;
}

void Gauges::sample(const Flood &now, double weight, double time)
{
  if (gauges.empty() || folder == nullptr)
    return;
  if (previous.mesh != now.mesh)
    move_to(now);
  const std::string when = show_time(time) + ',';
  std::string rows;
  for (const Gauge &gauge : gauges)
  {
    blend(previous, now, weight, gauge.place.cell, between);
    const Flood::Water water = gauge.place.read(between);
    rows += when + csv_text(gauge.site.name);
    rows += csv_numbers({water.depth, water.level(), norm(water.velocity)}) + '\n';
  }
  folder->append(file_name, rows);
}

void Gauges::save(Archive &checkpoint)
{
  Sampler::save(checkpoint);
  std::vector<double> &peaks = checkpoint.arrays[peaks_entry];
  for (const Gauge &gauge : gauges)
    peaks.insert(peaks.end(), {gauge.peak_depth, gauge.peak_level, gauge.arrival_time});
}

void Gauges::resume(const Snapshot &now, const Archive &checkpoint)
{
  auto next = checkpoint.array(peaks_entry, 3 * gauges.size()).begin();
  for (Gauge &gauge : gauges)
    for (double *const value : {&gauge.peak_depth, &gauge.peak_level, &gauge.arrival_time})
      *value = *next++;
  Sampler::resume(now, checkpoint);
}
} // namespace dwe::output
