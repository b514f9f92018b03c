#pragma once

#include <dwe/mesh/geometry/planar.h>

#include <functional>
#include <memory>

namespace dwe
{
/// An R-tree of boxes, which are numbered in the order given.
class BoxIndex
{
public:
  explicit BoxIndex(const std::vector<Box> &boxes = {});
  BoxIndex(BoxIndex &&) noexcept;
  BoxIndex &operator=(BoxIndex &&) noexcept;
  ~BoxIndex();

  void add(const Box &box);

  /// The boxes that meet @p box, ascending.
  std::vector<unsigned int> meeting(const Box &box) const;

  /// The item with the least @p distance, each lying within its box. There must be one.
  unsigned int nearest(const Point &point,
                       const std::function<double(unsigned int)> &distance) const;

private:
  struct Tree;
  std::unique_ptr<Tree> tree;
};

/// Segments that can be searched by place.
class SegmentIndex
{
public:
  explicit SegmentIndex(std::vector<Segment> segments = {});

  bool empty() const { return all.empty(); }
  const Segment &operator[](unsigned int i) const { return all[i]; }

  std::vector<unsigned int> meeting(const Box &box) const { return boxes.meeting(box); }
  std::vector<unsigned int> within(double reach, const Point &point) const;
  unsigned int nearest(const Point &point) const;
  Point project(const Point &point) const { return nearest_point(all[nearest(point)], point); }

private:
  std::vector<Segment> all;
  BoxIndex boxes;
};

/// Tells which of many polygons, which may overlap or cross themselves, contain a point.
class PolygonIndex
{
public:
  explicit PolygonIndex(const std::vector<Polygon> &polygons);

  /// Returns the polygons that contain the point, in ascending order.
  std::vector<unsigned int> containing(const Point &point) const;

private:
  struct Ring
  {
    unsigned int polygon;
    bool hole;
  };

  std::vector<Box> extents;
  std::vector<Ring> rings;
  std::vector<unsigned int> ring_of_side;
  BoxIndex boxes;
  SegmentIndex sides;
};
} // namespace dwe
