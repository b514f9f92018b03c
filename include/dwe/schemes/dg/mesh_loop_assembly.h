#pragma once

#include <dwe/cut_cell/quadrature_generator.h>
#include <dwe/discretization/scratch_data.h>
#include <dwe/schemes/dg/dg_assembly.h>
#include <dwe/schemes/dg/face_view.h>
#include <dwe/schemes/dg/local_residuals.h>
#include <dwe/schemes/term.h>

namespace dwe
{
/// `Assembly = mesh loop`, the general one, in the manner of step-74. Workers under
/// MeshWorker::mesh_loop evaluate the terms of dg_terms.h, and any Term that the case adds, with
/// FEValues, FEInterfaceValues and the QuadratureGenerator. doc/walk_through.md goes through it.
///
/// A worker gives one residual for each test function, and LocalResiduals keeps and sums those.
template <int dim>
class MeshLoopAssembly final : public DgAssembly
{
public:
  MeshLoopAssembly(const Scheme &scheme, const Discretization<dim> &discretization);

  void evaluate(const Indices &changed, Linearization linearization) override;
  bool sum_fluxes(unsigned int node, double *sum) const override
  {
    return local.sum_fluxes(node, sum);
  }
  void linearize(unsigned int node, double weight, double *blocks) const override
  {
    local.linearize(node, weight, blocks);
  }
  void transfers(unsigned int node, std::vector<Transfer> &list) const override
  {
    local.transfers(node, list);
  }
  void extrapolate(const Subset &moved, const std::vector<double> &change) override;
  void share_fluxes() override { local.share_fluxes(); }

private:
  static constexpr unsigned int dofs_per_cell = dim + 1;
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  using CellResidual = LocalResiduals::OfNode;
  using FaceResidual = LocalResiduals::OfCoupling;

  struct CellCopyData
  {
    unsigned int node = no_index;
    CellState state;
    CellResidual residual;
  };

  /// The faces that have been assembled from one cell, by their indices in OfflineData.
  using FaceCopyData = std::vector<std::pair<unsigned int, FaceResidual>>;

  /// A quadrature point of a cell's wet part.
  struct WetPoint
  {
    std::array<CellNumber, dofs_per_cell> lambda;
    CellNumber weight; ///< The point's weight. The weights of a whole cell sum to one.
    CellNumber depth;
  };

  void assemble_cells();

  void assemble_faces();

  void cell_worker(const Iterator &cell, ScratchData<dim> &scratch, CellCopyData &copy) const;
  void face_worker(const FaceOfCell<Iterator> &here, const FaceOfCell<Iterator> &there,
                   ScratchData<dim> &scratch, FaceCopyData &copy) const;
  void boundary_worker(const Iterator &cell, unsigned int f, ScratchData<dim> &scratch,
                       FaceCopyData &copy) const;
  void assemble_opening(unsigned int face, const ScratchData<dim> &scratch,
                        FaceResidual &result) const;

  std::vector<WetPoint> wet_points(const std::array<CellNumber, dofs_per_cell> &v,
                                   double threshold) const;
  dg::Side<FaceNumber> side_of(const FaceView<dim> &view, unsigned int side) const;
  void test_flux(const FaceView<dim> &view, const dg::EdgeFlux<FaceNumber> &flux,
                 FaceResidual &result) const;
  void add_cell_terms(const ScratchData<dim> &scratch, unsigned int node,
                      const std::array<CellNumber, dofs_per_cell> &v,
                      const dg::Vector<CellNumber> &gradient, CellResidual &result) const;
  void add_face_terms(const FaceView<dim> &view, const std::array<dg::Side<FaceNumber>, 2> &sides,
                      FaceResidual &result) const;

  /// Returns a cell's mean K.
  double conductivity(unsigned int node) const
  {
    return form.friction.mean_conductivity(offline_data.mesh.cells[node].friction);
  }
  double discharge(unsigned int face) const override
  {
    return local.of_couplings[face].discharge();
  }
  std::vector<LocalResiduals::Coupling> couplings() const;

  const Discretization<dim> &discretization;
  const ScratchData<dim> sample_scratch;
  const dealii::QGauss<1> gauss;
  std::vector<std::unique_ptr<Term>> added_terms;

  // The next three members belong to the present call of evaluate().
  Linearization linearization = Linearization::exact;
  Subset changed_cells;
  Subset affected_cells; ///< The changed cells and their neighbours.

  LocalResiduals local;
};
} // namespace dwe
