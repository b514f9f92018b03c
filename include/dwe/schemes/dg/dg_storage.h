#pragma once

#include <dwe/cut_cell/cell_storage.h>
#include <dwe/schemes/dg/tilt_control.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
/// The Storage of the DG schemes: a CellStorage times each cell's area, with TiltControl's
/// remedies, the TiltDamping, and the caution that Newton's method needs in a cut cell.
class DgStorage final : public Storage
{
public:
  /// @p planar serves where the mesh has no subgrid.
  DgStorage(Scheme &scheme, const CellStorage &planar);

  void update(unsigned int node) override;
  void recover(unsigned int node, const double *moments, Tilt tilt) override;
  void set_values(unsigned int node, const double *values) override;
  void set_volume(unsigned int node, double volume) override;
  bool prefers_change_of_solution(unsigned int node, const double *change) const override;
  void add_derivative(unsigned int node, double *block) const override;
  void linear_change(unsigned int node, const double *change, double *moments) const override;
  void availability(unsigned int node, double *share, double *derivative) const override;
  Point centre(unsigned int node) const override { return scheme.offline_data.mesh.centre(node); }

private:
  Corners values(unsigned int cell) const
  {
    return load<3>(scheme.layout.at(scheme.solution, cell));
  }

  const TiltControl::Remedy &remedy(unsigned int cell) const
  {
    static constexpr TiltControl::Remedy none;
    return scheme.tilt_control ? scheme.tilt_control->remedy(cell) : none;
  }

  const CellStorage &storage_of(unsigned int cell) const
  {
    return subgrid != nullptr ? subgrid->cells[cell]->relief : planar;
  }

  Block<3> damped_derivative(unsigned int cell) const;
  Corners tilted_by_degrees(unsigned int cell, const Corners &v, double mean_depth) const;

  Scheme &scheme;
  const CellStorage &planar;
  const Subgrid *const subgrid;
  const double slope_storage;
  std::vector<Block<3>> derivatives; ///< Each cell's dm/dv per unit area.
};
} // namespace dwe
