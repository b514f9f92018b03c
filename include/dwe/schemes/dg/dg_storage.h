#pragma once

#include <dwe/cut_cell/cell_storage.h>
#include <dwe/schemes/dg/tilt_control.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
/// The Storage of the DG schemes: a CellStorage times each cell's area, with TiltControl's
/// remedies, the TiltDamping, and the caution that Newton's method needs in a cut cell.
class DgStorage : public Storage
{
public:
  void update(unsigned int node) override;
  void recover(unsigned int node, const double *moments, Tilt tilt) override;
  void set_values(unsigned int node, const double *values) override;
  void set_volume(unsigned int node, double volume) override;
  bool prefers_change_of_solution(unsigned int node, const double *change) const override;
  void add_derivative(unsigned int node, double *block) const override;
  void linear_change(unsigned int node, const double *change, double *moments) const override;
  Point centre(unsigned int node) const override
  {
    return centre_of_pool(scheme.offline_data.mesh, node);
  }

protected:
  explicit DgStorage(Scheme &scheme);

  virtual const CellStorage &storage_of(unsigned int node) const = 0;
  /// Returns the node's moments per unit area with the slope storage @p g, and sets their
  /// @p derivative and the node's entry of Scheme::depth_ranges.
  virtual Corners measure(unsigned int node, double g, Block<3> &derivative) = 0;
  Corners values(unsigned int cell) const
  {
    return load<3>(scheme.layout.at(scheme.solution, cell));
  }

  Scheme &scheme;

private:
  const TiltControl::Remedy &remedy(unsigned int cell) const
  {
    static constexpr TiltControl::Remedy none;
    return scheme.tilt_control ? scheme.tilt_control->remedy(cell) : none;
  }

  Block<3> damped_derivative(unsigned int cell) const;
  Corners tilted_by_degrees(unsigned int cell, const Corners &v, double mean_depth) const;

  const double slope_storage;
  std::vector<Block<3>> derivatives; ///< Each cell's dm/dv per unit area.
};

/// The DgStorage of cells with planar beds, which all have the same CellStorage.
class PlanarStorage final : public DgStorage
{
public:
  PlanarStorage(Scheme &scheme, const CellStorage &planar) : DgStorage(scheme), planar(planar) {}

  void availability(unsigned int node, double *share, double *derivative) const override;

private:
  const CellStorage &storage_of(unsigned int /*node*/) const override { return planar; }
  Corners measure(unsigned int node, double g, Block<3> &derivative) override;

  const CellStorage &planar;
};
} // namespace dwe
