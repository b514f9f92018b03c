#pragma once

#include <dwe/schemes/dg/dg_assembly.h>

namespace dwe
{
/// `Assembly = tables`, the fast one. It evaluates the terms of dg_terms.h on the geometry in
/// OfflineData, and keeps no more of each than its equations need: a cell's mean flux, and a face's
/// flux times the shape functions of its two ends.
///
/// table_assembly.cc has the kernels, and table_sums.cc all that reads their results.
class TableAssembly final : public DgAssembly
{
public:
  explicit TableAssembly(const Scheme &scheme);

  void evaluate(const Indices &changed, Linearization linearization) override;
  bool sum_fluxes(unsigned int node, double *sum) const override;
  void linearize(unsigned int node, double weight, double *blocks) const override;
  void transfers(unsigned int node, std::vector<Transfer> &list) const override;
  void extrapolate(const Subset &moved, const std::vector<double> &change) override;
  void share_fluxes() override;

  // The kernels, which DWE_KERNEL compiles through free functions.
  void evaluate_cell(unsigned int c, Linearization linearization);
  void evaluate_face(unsigned int f, Linearization linearization);
  void write_blocks(unsigned int node, double weight, double *blocks) const;

private:
  /// What does not change while the mesh lasts.
  struct CellTable
  {
    Point bed_slope;
    double conductivity = 0; ///< The cell's K.
  };

  struct FaceState
  {
    std::array<double, 2> bed_step{};
    bool active = false;
    Secant secant;
    std::array<FaceNumber, 2> moments; ///< The integrals that go with dg::EdgeFlux's means.
  };

  double discharge(unsigned int f) const override
  {
    return faces[f].active ? faces[f].moments[0].value + faces[f].moments[1].value : 0;
  }

  dg::Side<FaceNumber> side_of(const FaceGeometry &face, unsigned int side) const;
  dg::Side<FaceNumber> outside_of(unsigned int f) const;
  void extrapolate_face(unsigned int f, const Subset &moved, const std::vector<double> &change);

  /// The integral over an active cell in its equation i.
  CellNumber cell_term(unsigned int c, unsigned int i) const
  {
    const Point test = offline_data.cells[c].area * offline_data.cells[c].gradients[i];
    return test.x * cells[c].flux.x + test.y * cells[c].flux.y;
  }

  /// Calls add(i, factor, integral) for each part of a face's term in a cell's equation i.
  template <typename Add>
  void for_each_part(unsigned int cell, unsigned int f, const Add &add) const
  {
    const FaceGeometry &face = offline_data.faces[f];
    const unsigned int side = face.side_of(cell);
    const double sign = side == 0 ? 1 : -1;
    for (unsigned int end = 0; end < 2; ++end)
      for (unsigned int i = 0; i < 3; ++i)
        add(i, sign * boundary_points[face.corners[side][end]][i], faces[f].moments[end]);
    if (form.published)
      for (unsigned int i = 0; i < 3; ++i)
        add(i, -dot(offline_data.cells[cell].gradients[i], face.normal) / face.n_sides(),
            symmetry[f]);
  }

  std::vector<CellTable> tables;
  std::vector<FaceState> faces;
  /// The symmetry term of each face, in the published variant alone.
  std::vector<FaceNumber> symmetry;
  Subset stale;
  Indices stale_faces;
};
} // namespace dwe
