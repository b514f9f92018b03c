#pragma once

#include <dwe/cut_cell/moments.h>
#include <dwe/schemes/scheme.h>

namespace dwe
{
/// The part of the DG schemes that is local to a cell: how v and the stored water are related.
class DgStorage : public Scheme
{
public:
  void update_storage(unsigned int node) final;
  void recover(unsigned int node, const double *target, bool cautiously) final;
  void set_values(unsigned int node, const double *values) final;
  void set_volume(unsigned int node, double volume) final;
  bool prefers_change_of_v(unsigned int node, const double *change) const final;
  void add_storage_change(unsigned int node, const double *change, double *sum) const final;
  Point centre(unsigned int node) const final { return patch.mesh->centre(node); }

protected:
  DgStorage(const Problem &problem, Patch patch);

  void availability(unsigned int node, double *share, double *derivative) const final;

  Corners values(unsigned int cell) const { return load<3>(&v[3 * cell]); }

  /// dm/dv, kept regular in a cell whose water vanishes.
  const Block<3> &unit_mass(unsigned int cell) const { return masses[cell]; }

private:
  const TiltControl::Remedy &remedy(unsigned int cell) const
  {
    static constexpr TiltControl::Remedy none;
    return tilt_control ? tilt_control->remedy(cell) : none;
  }

  const double slope_storage;
  std::vector<Block<3>> masses;
};
} // namespace dwe
