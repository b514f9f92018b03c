#pragma once

#include <dwe/schemes/dg/dg_storage.h>
#include <dwe/schemes/dg/dg_terms.h>

namespace dwe
{
/// Standard and cut-cell DG: evaluates the terms on cells and faces, and sums them for each cell.
/// dg_scheme.cc has the former, and dg_fluxes.cc all that reads their results.
class DgScheme final : public DgStorage
{
public:
  DgScheme(const Problem &problem, Patch patch, const Placement &placement);

  bool mobile(unsigned int node) const override { return highest(values(node)) > form.threshold(); }
  void evaluate(const Indices &changed, bool first_iterate) override;
  void transfers(unsigned int node, std::vector<Transfer> &list) const override;
  std::vector<CellFlow> cell_flows() const override;
  std::optional<Vertices> pond_vertices(unsigned int node, double weight) const override;

  void evaluate_cell(unsigned int c, bool first_iterate);
  void evaluate_face(unsigned int f, bool first_iterate);

private:
  /// With derivatives for both cells of a face.
  using FaceNumber = Dual<2>;

  struct CellData
  {
    Lanes basis_x{}, basis_y{}; ///< The gradients of the basis functions.
    Point bed_slope;
    double conductivity = 0;
    Point slope; ///< grad (bed + v)
    bool active = false;
    bool wet_throughout = false;
    bool pond = false; ///< Whether the water is deeper than its surface falls across the cell.
    Secant secant;
    Dual<1> conveyance;       ///< The cell's mean of c(H).
    double diffusivity = 0;   ///< Of K c(H) G^(gamma - 1).
    dg::Vector<Dual<1>> flux; ///< Of -q.

    dg::Vector<Dual<1>> gradient() const { return {{slope.x, 0, basis_x}, {slope.y, 0, basis_y}}; }
  };

  struct FaceData
  {
    std::array<double, 2> bed_step{};
    double conductance = 0; ///< The harmonic mean of K, times the length.
    unsigned int opening = no_index;
    bool active = false;
    Secant secant;
    std::array<FaceNumber, 2> moments; ///< As in dg::EdgeFlux, but integrals, with the factor K.
  };

  void extrapolate_fluxes(unsigned int node, const double *change) override;
  void share_fluxes() override;
  bool sum_fluxes(unsigned int node, double *sum) const override;
  void linearize_fluxes(unsigned int node, double weight, double *blocks) const override;

  Linear<FaceNumber> trace(const Tables::Face &face, unsigned int side) const;
  dg::Vector<FaceNumber> slope(const Tables::Face &face, unsigned int side) const;
  dg::Vector<FaceNumber> bed_slope(const Tables::Face &face, unsigned int side) const;
  dg::Vector<FaceNumber> weighted_slope(const Tables::Face &face,
                                        const std::array<Linear<FaceNumber>, 2> &traces) const;
  dg::EdgeFlux<FaceNumber> penalty_flux(unsigned int f, bool first_iterate);
  dg::EdgeFlux<FaceNumber> outflow_flux(unsigned int f) const;

  Point flow(unsigned int c) const;

  bool is_outflow(unsigned int f) const
  {
    return faces[f].opening != no_index &&
           loads->openings[faces[f].opening].kind == BoundaryCondition::Kind::outflow;
  }

  /// The integral over an active cell in its equation i.
  Dual<1> cell_term(unsigned int c, unsigned int i) const
  {
    const Point test = area[c] * tables.cells[c].gradients[i];
    return test.x * cells[c].flux.x + test.y * cells[c].flux.y;
  }

  /// Calls add(i, factor, integral) for each part of a face's term in a cell's equation i.
  template <typename Add>
  void for_each_part(unsigned int cell, unsigned int f, const Add &add) const
  {
    const Tables::Face &face = tables.faces[f];
    const unsigned int side = face.cells[0] == cell ? 0 : 1;
    for (unsigned int end = 0; end < 2; ++end)
      add(face.corners[side][end], side == 0 ? 1.0 : -1.0, faces[f].moments[end]);
    for (unsigned int i = 0; i < 3 && form.published; ++i)
      add(i, (face.interior() ? -0.5 : -1) * dot(tables.cells[cell].gradients[i], face.normal),
          symmetry[f]);
  }

  const dg::Form form;
  std::vector<CellData> cells;
  std::vector<FaceData> faces;
  std::vector<FaceNumber> symmetry; ///< Of each face, in the published variant alone.
  IndexSet active_cells;
  IndexSet stale;
  Indices stale_faces;
};
} // namespace dwe
