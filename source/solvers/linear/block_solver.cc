#include <dwe/base/threads.h>
#include <dwe/solvers/linear/krylov.h>
#include <dwe/solvers/linear/linear_solver.h>
#include <dwe/solvers/linear/shared_level.h>
#include <utility>

#include <unordered_map>

namespace dwe
{
namespace
{
/// Fewer rows than this take less time than handing them to another thread.
constexpr std::size_t rows_a_task = 200;

/// About sqrt(n) rows lie between two chunks, and are worked on by one thread. With k chunks only
/// from n = 1000 k² / 4 on, those stay under a tenth of all. More than 64 chunks would have no
/// threads.
constexpr std::size_t rows_for_two_chunks = 1000, most_chunks = 64;

/// Up to this size, a coarse level that each rank repeats is faster than the set-up of Trilinos ML.
constexpr double always_replicated = 20000;

/// `Linear solver = auto`: BiCGStab on a BlockMatrix, preconditioned by a Multilevel. Both are
/// built anew for each system, in about the time of two iterations.
template <unsigned int B>
class BlockSolver final : public LinearSolver, private LinearOperator
{
public:
  explicit BlockSolver(const Scheme &scheme)
      : scheme(scheme), layout(scheme.layout), position(layout.n_nodes, no_index),
        vertex_group(std::max(scheme.vertex_layout.n_nodes, scheme.joints ? 4 * layout.n_nodes : 0),
                     no_index)
  {
    AssertDimension(layout.block, B);
    levels.has_corners = scheme.offline_data.mesh.squares != nullptr;
  }

  LinearOutcome solve(const System &system, std::vector<double> &change) override
  {
    number(system.nodes);
    scheme.assembly->find_ponds(system.nodes);
    parallel_for(order.size(), rows_a_task,
                 [&](std::size_t first, std::size_t last) { assemble(system, first, last); });
    group();
    if (mpi::n_ranks(layout.comm) == 1)
      levels.coarsen();
    else
      share_groups();
    const LinearOutcome outcome =
        solve_krylov(*this, solution, system.reduction, system.floor, layout.comm);
    parallel_for_each(order, 5 * rows_a_task,
                      [&](unsigned int node) {
                        std::copy_n(&solution[B * std::exchange(position[node], no_index)], B,
                                    &change[B * node]);
                      });
    return outcome;
  }

private:
  /// Orders the rows chunk by chunk, then those between chunks, then the ghosts. The chunks depend
  /// on the system alone, so the result is the same for any number of threads.
  void number(const Indices &nodes)
  {
    BlockMatrix<B> &matrix = levels.matrix;
    const std::size_t n = nodes.size();
    std::size_t n_chunks = 1;
    while (n_chunks < most_chunks && n >= rows_for_two_chunks * n_chunks * n_chunks)
      n_chunks *= 2;

    for (const unsigned int node : nodes)
      position[node] = 0;
    order.clear();
    matrix.chunks.assign(1, 0);
    Indices between;
    for (std::size_t chunk = 0; chunk < n_chunks; ++chunk)
    {
      const std::size_t end = n * (chunk + 1) / n_chunks;
      for (std::size_t k = n * chunk / n_chunks; k < end; ++k)
      {
        const auto others = scheme.neighbours[nodes[k]];
        const bool reaches_on = end < n && std::any_of(others.begin(), others.end(),
                                                       [&](unsigned int other) {
                                                         return other >= nodes[end] &&
                                                                layout.is_owned(other) &&
                                                                position[other] == 0;
                                                       });
        (reaches_on ? between : order).push_back(nodes[k]);
      }
      if constexpr (B > 1)
        put_slivers_first(matrix.chunks.back());
      matrix.chunks.push_back(order.size());
    }
    order.insert(order.end(), between.begin(), between.end());

    matrix.rows.resize(n);
    unsigned int entries = 0;
    for (unsigned int i = 0; i < n; ++i)
    {
      position[order[i]] = i;
      matrix.rows[i].lower = entries;
      entries += scheme.neighbours[order[i]].size();
    }
    for (unsigned int k = 0; k < layout.n_ghosts(); ++k)
      position[layout.n_owned + k] = n + k;

    // These arrays are never shrunk, since growing again would fill them with zeros.
    matrix.columns.resize(std::max<std::size_t>(entries, matrix.columns.size()));
    matrix.blocks.resize(matrix.columns.size());
    matrix.diagonal.resize(std::max(n, matrix.diagonal.size()));
    levels.row_scales.resize(n);
    levels.groups.resize(levels.groups_a_row() * n);
    solution.resize(B * n);
    if (!levels.has_corners)
      return;
    levels.corner_functions.clear();
    for (const unsigned int node : order)
      levels.corner_functions.push_back(scheme.corner_functions[node]);
    levels.corner_functions.insert(levels.corner_functions.end(),
                                   scheme.corner_functions.begin() + layout.n_owned,
                                   scheme.corner_functions.end());
  }

  /// The factorization drops what a row passes on between its later neighbours. That is much
  /// where a pond's cell comes before the slivers at its shore. So the rows of `order` from
  /// @p first on are sorted by their depth's power of two. Wholly wet cells stay in their order,
  /// which suits the cache.
  void put_slivers_first(std::size_t first)
  {
    constexpr int shallowest = -24, deepest = 2; // These exponents span depths from 60 nm to 4 m.

    const auto class_of = [&](unsigned int node) -> unsigned int
    {
      const double depth = scheme.volume(node) / scheme.area[node];
      return (scheme.depth_range(node).shallowest >= 0
                  ? deepest
                  : std::clamp(std::ilogb(depth), shallowest, deepest)) -
             shallowest;
    };
    Indices classes;
    classes.reserve(order.size() - first);
    for (std::size_t k = first; k < order.size(); ++k)
      classes.push_back(class_of(order[k]));
    const Indices sorted =
        Lists<unsigned int>::collect(deepest - shallowest + 1,
                                     [&](const auto &add)
                                     {
                                       for (std::size_t k = first; k < order.size(); ++k)
                                         add(classes[k - first], order[k]);
                                     })
            .entries;
    std::copy(sorted.begin(), sorted.end(), order.begin() + std::ptrdiff_t(first));
  }

  /// Rows are divided by their tolerance, so that the Krylov method minimizes what Newton tests.
  void assemble(const System &system, std::size_t first, std::size_t last)
  {
    BlockMatrix<B> &matrix = levels.matrix;
    std::vector<double> blocks;
    for (unsigned int i = first; i < last; ++i)
    {
      const unsigned int node = order[i];
      const auto others = scheme.neighbours[node];
      blocks.resize(std::max(blocks.size(), B * B * (others.size() + 1)));
      jacobian_blocks(scheme, system, node, blocks.data());

      if constexpr (B > 1)
      {
        const Assembly::Vertices corners =
            scheme.assembly->pond_vertices(node, system.weight)
                .value_or(Assembly::Vertices{no_index, no_index, no_index, no_index});
        std::copy_n(corners.begin(), levels.groups_a_row(),
                    &levels.groups[levels.groups_a_row() * i]);
      }

      levels.row_scales[i] = system.tolerance[node];
      const double scale = 1 / system.tolerance[node];
      const auto copy = [&](unsigned int slot, Block<B> &block)
      {
        for (unsigned int e = 0; e < B * B; ++e)
          block[e] = scale * blocks[B * B * slot + e];
      };
      for (unsigned int k = 0; k < B; ++k)
        solution[B * i + k] = -scale * system.residual[B * node + k];
      copy(0, matrix.diagonal[i]);

      typename BlockMatrix<B>::Row &row = matrix.rows[i];
      row.upper = row.ghosts = row.end = row.lower;
      for (const unsigned int other : others)
      {
        row.upper += position[other] < i ? 1 : 0;
        row.ghosts += position[other] < order.size() ? 1 : 0;
        row.end += position[other] != no_index ? 1 : 0;
      }
      std::array<unsigned int, 3> next{row.lower, row.upper, row.ghosts};
      for (unsigned int slot = 0; slot < others.size(); ++slot)
        if (const unsigned int j = position[others[slot]]; j != no_index)
        {
          const unsigned int k = next[(j > i ? 1 : 0) + (j >= order.size() ? 1 : 0)]++;
          matrix.columns[k] = j;
          copy(slot + 1, matrix.blocks[k]);
        }
    }
  }

  /// Below DG the first coarse space is the continuous functions, which the penalty leaves alone.
  /// Their groups come from assemble() as the vertices of ponds.
  void group()
  {
    if constexpr (B == 1)
    {
      levels.aggregate();
      vertices.resize(levels.n_groups);
      for (unsigned int i = 0; i < order.size(); ++i)
        if (levels.groups[i] != no_index)
          vertices[levels.groups[i]] = order[i];
    }
    else
    {
      vertices.clear();
      for (unsigned int &group : levels.groups)
        if (const unsigned int vertex = group; vertex != no_index)
        {
          if (vertex_group[vertex] == no_index)
          {
            vertex_group[vertex] = vertices.size();
            vertices.push_back(vertex);
          }
          group = vertex_group[vertex];
        }
      levels.n_groups = vertices.size();
      for (const unsigned int vertex : vertices)
        vertex_group[vertex] = no_index;
    }
  }

  /// Makes the groups a coarse level of all ranks. Below it, each rank's factorization is one block
  /// of a Schwarz method.
  void share_groups()
  {
    Indices names;
    std::unordered_map<unsigned int, unsigned int> at_boundary_point;
    const NodeLayout &vertex_layout = scheme.vertex_layout;
    for (const unsigned int vertex : vertices)
      names.push_back(vertex_layout.dof_of(vertex));
    const unsigned int width = levels.groups_a_row();
    levels.groups.resize(width * (order.size() + layout.n_ghosts()), no_index);
    const auto name_of = [&](unsigned int node, unsigned int k) -> double
    {
      const unsigned int g =
          position[node] == no_index ? no_index : levels.groups[width * position[node] + k];
      return g == no_index ? no_index : at_boundary_point.try_emplace(names[g], g).first->first;
    };
    layout.exchange(width, name_of,
                    [&](unsigned int node, unsigned int k, double name)
                    {
                      if (name == no_index)
                        return;
                      const auto [place, is_new] =
                          at_boundary_point.try_emplace(name, names.size());
                      if (is_new)
                        names.push_back(name);
                      levels.groups[width * position[node] + k] = place->second;
                    });
    levels.n_groups = names.size();
    levels.matrix.factorize();
    levels.sum_groups(part);

    // A replicated level is work that every rank repeats, so it must stay small beside its own.
    std::array<double, 2> sizes{static_cast<double>(names.size()),
                                static_cast<double>(B * order.size())};
    mpi::sum_in_place(sizes, layout.comm);
    if (sizes[0] == 0)
      shared.reset();
    else if (sizes[0] < std::max(always_replicated, sizes[1] / mpi::n_ranks(layout.comm)))
      shared = make_replicated_level(part, names, layout.comm);
    else
      shared = make_multigrid_level(part, names, vertex_layout);
  }

  void multiply(const double *x, double *y) const override
  {
    if (mpi::n_ranks(layout.comm) == 1)
      return levels.matrix.multiply(x, y);
    extended.resize(B * (order.size() + layout.n_ghosts()));
    std::copy_n(x, B * order.size(), extended.begin());
    layout.exchange(
        B,
        [&](unsigned int node, unsigned int k)
        { return position[node] == no_index ? 0 : x[B * position[node] + k]; },
        [&](unsigned int node, unsigned int k, double value)
        { extended[B * position[node] + k] = value; });
    levels.matrix.multiply(extended.data(), y);
  }

  void precondition(const double *b, double *x) const override
  {
    if (!shared)
      return levels.apply(b, x, false);
    levels.restrict_to_groups(b, coarse_b);
    coarse_x.resize(coarse_b.size());
    shared->apply(coarse_b, coarse_x);
    extended.assign(B * (order.size() + layout.n_ghosts()), 0);
    levels.add_from_groups(coarse_x, extended.data());
    levels.smooth(b, extended.data());
    std::copy_n(extended.begin(), B * order.size(), x);
  }

  const Scheme &scheme;
  const NodeLayout &layout;
  Indices order;    ///< The node of each row.
  Indices position; ///< The row of each node, or no_index.
  Indices vertex_group;
  Indices vertices; ///< The vertex of each group.
  Multilevel<B> levels;
  std::vector<double> solution; ///< The solution, which at first holds the right-hand side.

  // The remaining members are used only with several ranks.
  BlockMatrix<1> part;
  std::unique_ptr<SharedLevel> shared;
  mutable std::vector<double> extended, coarse_b, coarse_x;
};
} // namespace

std::unique_ptr<LinearSolver> make_block_solver(const Scheme &scheme)
{
  if (scheme.layout.block == 1)
    return std::make_unique<BlockSolver<1>>(scheme);
  return std::make_unique<BlockSolver<3>>(scheme);
}
} // namespace dwe
