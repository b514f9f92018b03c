#pragma once

#include <dwe/base/point.h>

namespace dwe
{
/// How far Storage::recover() may tilt a cut cell.
enum class Tilt
{
  free, ///< The cell tilts as far as the moments ask.
  /// The cell tilts only as far as a linearization can be trusted. The volume is still met.
  by_degrees
};

/// The part of a Scheme that is local to a node: the map from its solution v to the moments m(v) of
/// the water that it stores, and back. It keeps Scheme::solution and Scheme::moments consistent.
///
/// Pointers are to one entry for each of the node's unknowns, or to a square block of them. The
/// functions may be called for different nodes at once.
class Storage
{
public:
  virtual ~Storage() = default;

  /// Brings m up to date with v.
  virtual void update(unsigned int node) = 0;

  /// Sets v to have these moments.
  virtual void recover(unsigned int node, const double *moments, Tilt tilt) = 0;

  /// Sets v.
  virtual void set_values(unsigned int node, const double *values) = 0;

  /// Raises or lowers v to hold this volume.
  virtual void set_volume(unsigned int node, double volume) = 0;

  /// Whether v + @p change is a better Newton iterate than the v with moments m + dm/dv change.
  virtual bool prefers_change_of_solution(unsigned int node, const double *change) const = 0;

  /// Adds dm/dv to the block.
  virtual void add_derivative(unsigned int node, double *block) const = 0;

  /// Sets @p moments to dm/dv times @p change.
  virtual void linear_change(unsigned int node, const double *change, double *moments) const = 0;

  /// The share of a sink's demand that each unknown can meet, and its derivative with respect to v.
  virtual void availability(unsigned int node, double *share, double *derivative) const = 0;

  /// Sets the v of the nodes on which a boundary imposes it.
  virtual void impose_boundary_values() {}

  /// A point inside the node's control volume.
  virtual Point centre(unsigned int node) const = 0;
};
} // namespace dwe
