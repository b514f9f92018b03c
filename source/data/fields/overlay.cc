#include <dwe/data/fields/read_field.h>
#include <dwe/data/gis.h>
#include <dwe/data/rasters/raster.h>
#include <dwe/data/vectors/ogr_geometry.h>
#include <dwe/data/vectors/shapes.h>

#include <algorithm>

namespace dwe::input
{
namespace
{
/// Layers of fields, of which the first that has data at a point counts. @p Base is Field or
/// RasterField.
template <typename Base>
class Overlay : public Base
{
public:
  explicit Overlay(std::vector<FieldPtr> its_layers) : layers(std::move(its_layers))
  {
    this->origin = layers[0]->origin;
  }

  std::optional<double> data_at(const Point &point, double time) const override
  {
    for (const FieldPtr &layer : layers)
      if (const std::optional<double> value = layer->data_at(point, time))
        return value;
    return std::nullopt;
  }

  /// Where no layer has data, the lowest that can fill the gap does.
  double value(const Point &point, double time) const override
  {
    if (const std::optional<double> found = data_at(point, time))
      return *found;
    for (std::size_t i = layers.size() - 1; i > 0; --i)
      try
      {
        return layers[i]->value(point, time);
      }
      catch (const InputError &)
      {
        // The top layer's refusal is the one to show.
      }
    return layers[0]->value(point, time);
  }

  bool varies_in_space() const override { return true; }
  bool varies_in_time() const override
  {
    return std::any_of(layers.begin(), layers.end(),
                       [](const FieldPtr &layer) { return layer->varies_in_time(); });
  }

  std::vector<Breakpoint> breakpoints(double start, double end,
                                      const std::vector<Point> &probes) const override
  {
    std::vector<Breakpoint> all;
    for (const FieldPtr &layer : layers)
      for (const Breakpoint &breakpoint : layer->breakpoints(start, end, probes))
        all.push_back(breakpoint);
    std::stable_sort(all.begin(), all.end(),
                     [](const Breakpoint &a, const Breakpoint &b) { return a.time < b.time; });
    return all;
  }

  void prepare(const Box &window) const override
  {
    for (const FieldPtr &layer : layers)
      layer->prepare(window);
  }

protected:
  std::vector<FieldPtr> layers;
};

class RasterOverlay : public Overlay<RasterField>
{
public:
  RasterOverlay(const std::vector<FieldPtr> &all, std::vector<const RasterField *> its_maps)
      : Overlay(all), maps(std::move(its_maps)),
        finest(*std::min_element(maps.begin(), maps.end(),
                                 [](const RasterField *a, const RasterField *b)
                                 { return a->pixel_size() < b->pixel_size(); })),
        corner(finest->extent().lower)
  {
  }

  /// The extent is rounded outward to the finest lattice, to which results are aligned.
  Box extent() const override
  {
    const Box own = finest->extent();
    Line corners;
    for (const RasterField *map : maps)
      corners.insert(corners.end(), {map->extent().lower, map->extent().upper});
    const auto [lower, upper] = bounds(corners);
    const auto whole = [&](double length)
    { return pixel_size() * std::ceil(length / pixel_size() - 1e-6); };
    return {own.lower - Point{whole(own.lower.x - lower.x), whole(own.lower.y - lower.y)},
            own.upper + Point{whole(upper.x - own.upper.x), whole(upper.y - own.upper.y)}};
  }

  double pixel_size() const override { return finest->pixel_size(); }

  /// The finest lattice goes on over the coarser layers.
  Point centre_of_pixel(const Point &inside) const override
  {
    const Point index = (1 / pixel_size()) * (inside - corner);
    return corner + pixel_size() * Point{std::floor(index.x) + 0.5, std::floor(index.y) + 0.5};
  }

  /// A number or a formula at the bottom fills the maps' rectangles.
  std::vector<Polygon> valid_area() const override
  {
    const GdalScope scope(false);
    std::vector<Polygon> all;
    const bool filled = layers.back().get() != maps.back();
    for (const RasterField *map : maps)
    {
      const auto [a, b] = map->extent();
      for (const Polygon &polygon :
           filled ? std::vector<Polygon>{{{a, {b.x, a.y}, b, {a.x, b.y}}, {}}} : map->valid_area())
        all.push_back(polygon);
    }
    Geometry joined;
    add_shape(union_of(all).get(), "", joined);
    if (joined.polygons.empty())
      throw InputError(origin, "the outlines of the layers cannot be joined",
                       "Give an Outline in subsection Mesh.");
    return joined.polygons;
  }

  void report(Notes &notes) const override
  {
    for (const RasterField *map : maps)
      map->report(notes);
  }

private:
  std::vector<const RasterField *> maps;
  const RasterField *finest;
  Point corner; ///< The corner of the finest map's lattice.
};
} // namespace

FieldPtr overlay(const std::vector<FieldPtr> &layers)
{
  if (layers.size() == 1)
    return layers[0];
  std::vector<const RasterField *> maps;
  for (const FieldPtr &layer : layers)
    if (const auto *const map = dynamic_cast<const RasterField *>(layer.get()))
      maps.push_back(map);
  if (maps.empty())
    return std::make_shared<Overlay<Field>>(layers);
  return std::make_shared<RasterOverlay>(layers, maps);
}
} // namespace dwe::input
