#include <dwe/discretization/scratch_data.h>
#include <dwe/schemes/pools/pool_assembly.h>
#include <dwe/schemes/term_input.h>

#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/meshworker/mesh_loop.h>

namespace dwe
{
namespace
{
class PoolLoopAssembly final : public PoolAssembly
{
public:
  PoolLoopAssembly(const Scheme &scheme, const GhostedVector &drives,
                   const Discretization<2> &discretization)
      : PoolAssembly(scheme, drives), discretization(discretization),
        mesh(scheme.offline_data.mesh), sample_scratch(discretization)
  {
    const Settings::Discretization &method = scheme.problem.settings.discretization;
    for (const std::string &name : method.terms)
      added_terms.push_back(terms().create(name, method.options));
  }

  /// A joint weighs the slopes of its two pools by their conveyances, so all pools come first.
  void evaluate(const Indices &changed, Linearization linearization) override
  {
    Subset changed_pools(states.size());
    for (const unsigned int node : changed)
      changed_pools.insert(node);
    for_each_pool(changed_pools,
                  [&](unsigned int node, const std::array<Point, 3> &gradients)
                  {
                    evaluate_pool(node, gradients, linearization);
                    add_cell_terms(node, gradients);
                  });

    find_stale_joints(changed);
    for (const unsigned int j : stale_joints)
    {
      evaluate_joint(j, linearization);
      add_joint_terms(j);
    }
  }

private:
  using Iterator = dealii::DoFHandler<2>::active_cell_iterator;
  struct NoCopyData
  {
  };

  /// Calls visit(node, the gradients of the shape functions) for each of these @p pools.
  template <typename Visit>
  void for_each_pool(const Subset &pools, const Visit &visit) const
  {
    const auto is_wanted = [&](const Iterator &cell)
    {
      if (!discretization.has_node(cell))
        return false;
      const auto own = pools_of(mesh, discretization.node_of(cell));
      return std::any_of(own.begin(), own.end(),
                         [&](unsigned int node) { return pools.contains(node); });
    };
    const auto worker = [&](const Iterator &cell, ScratchData<2> &scratch, NoCopyData &)
    {
      scratch.fe_values.reinit(cell);
      std::array<Point, 3> gradients;
      for (const unsigned int i : scratch.fe_values.dof_indices())
        gradients[i] = to_point(scratch.fe_values.shape_grad(i, 0));
      for (const unsigned int node : pools_of(mesh, discretization.node_of(cell)))
        if (pools.contains(node))
          visit(node, scratch.for_unknowns(gradients));
    };
    namespace MeshWorker = dealii::MeshWorker;
    MeshWorker::mesh_loop(
        dealii::filter_iterators(discretization.dof_handler.active_cell_iterators(), is_wanted),
        worker, [](const NoCopyData &) {}, sample_scratch, NoCopyData(),
        MeshWorker::assemble_own_cells | MeshWorker::assemble_ghost_cells);
  }

  void add_cell_terms(unsigned int node, const std::array<Point, 3> &gradients);
  void add_joint_terms(unsigned int j);

  const Discretization<2> &discretization;
  const Mesh &mesh;
  const ScratchData<2> sample_scratch;
  std::vector<std::unique_ptr<Term>> added_terms;
};

/// A Term's quadrature points are the pool's samples.
void PoolLoopAssembly::add_cell_terms(unsigned int node, const std::array<Point, 3> &gradients)
{
  LocalResiduals::OfNode &result = local.of_nodes[node];
  if (added_terms.empty() || !result.active)
    return;
  using Number = WetCell::Number;
  const unsigned int c = cell_of(mesh, node);
  const Point &slope = states[node].gradient;
  WetCell cell{scheme.forcing->time,
               gradients,
               mesh.gradient(c, mesh.cells[c].bed),
               {Number(slope.x, 0, Lanes{gradients[0].x, gradients[1].x, gradients[2].x, 0}),
                Number(slope.y, 0, Lanes{gradients[0].y, gradients[1].y, gradients[2].y, 0})},
               {}};
  for (const Sample &sample : subgrid.pool(node).relief.samples())
    if (const ValueAndSlope depth = sample.depth(values(node));
        depth.value > friction.regularization.delta_1)
    {
      const auto [first, second, third] = sample.lambda();
      cell.points.push_back({mesh.point(c, sample.lambda()),
                             friction.flowing_depth(Number(
                                 depth.value, 0, depth.slope * Lanes{first, second, third, 0})),
                             scheme.area[node] * sample.weight,
                             {first, second, third}});
    }
  result.added = {};
  for (const auto &term : added_terms)
    term->add_cell(cell, result.added);
}

/// A WetFace has one normal, and a divide turns. So each sample is a face of its own.
void PoolLoopAssembly::add_joint_terms(unsigned int j)
{
  const Joint &joint = joints.list[j];
  LocalResiduals::OfCoupling &result = local.of_couplings[j];
  if (added_terms.empty() || !joint.is_interior() || !result.active)
    return;
  WetFace face = face_between(scheme, joint.nodes);
  for (const pools::Crossing &at : crossings(j))
    for (unsigned int lane = 0; lane < 4 && at.pack->length[lane] > 0; ++lane)
    {
      const Corners basis{1, at.second[lane], at.third[lane]};
      const Lanes shapes[2]{pools::by_shapes(joint.shapes(0), basis),
                            pools::by_shapes(joint.shapes(1), basis)};
      face.normal = {at.pack->normal_x[lane], at.pack->normal_y[lane]};
      face.length = at.pack->length[lane];
      face.points = {};
      for (unsigned int side = 0; side < 2; ++side)
        if (at.depth[side][lane] > friction.regularization.delta_1 &&
            states[joint.nodes[side]].active)
          face.points[side].push_back(
              {mesh.point(cell_of(mesh, joint.nodes[0]),
                          {shapes[0][0], shapes[0][1], shapes[0][2]}),
               friction.flowing_depth(
                   WetFace::Number(at.depth[side][lane], side, at.wet[side][lane] * shapes[side])),
               double{at.pack->length[lane]},
               {shapes[0][0], shapes[0][1], shapes[0][2], -shapes[1][0], -shapes[1][1],
                -shapes[1][2]}});
      for (const auto &term : added_terms)
        term->add_face(face, result.residual);
    }
}
} // namespace

std::unique_ptr<Assembly> make_pool_loop_assembly(const Scheme &scheme, const GhostedVector &drives,
                                                  const Discretization<2> &discretization)
{
  return std::make_unique<PoolLoopAssembly>(scheme, drives, discretization);
}
} // namespace dwe
