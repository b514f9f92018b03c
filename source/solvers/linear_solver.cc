#include <dwe/base/knob.h>
#include <dwe/base/threads.h>
#include <dwe/solvers/krylov.h>
#include <dwe/solvers/linear_solver.h>
#include <dwe/solvers/multilevel.h>

namespace dwe
{
namespace
{
template <unsigned int B>
class BlockSolver final : public LinearSolver, private LinearOperator
{
public:
  explicit BlockSolver(const Scheme &scheme) : scheme(scheme), position(scheme.n_nodes(), no_index), vertex_group(scheme.patch.mesh->vertices.size(), no_index) {}

  unsigned int solve(const System &system, std::vector<double> &change) override
  {
    number(system.nodes);
    BlockMatrix<B> &matrix = levels.matrix;
    parallel_for(order.size(), 200, [&](std::size_t first, std::size_t last) { assemble(system, first, last); });
    group(system.weight);
    if (KNOB("NOCOARSE", 0) > 0) levels.n_groups = 0;
    levels.coarsen();
    const unsigned int iterations = solve_krylov(*this, rhs, solution, system.reduction, system.floor);
    for (unsigned int i = 0; i < matrix.size(); ++i)
    {
      std::copy_n(&solution[B * i], B, &change[B * order[i]]);
      position[order[i]] = no_index;
    }
    return iterations;
  }

private:
  /// Orders the rows chunk by chunk, then those between chunks, then the ghosts. The chunks depend
  /// on the system alone, so the result is the same for any number of threads.
  void number(const Indices &nodes)
  {
    BlockMatrix<B> &matrix = levels.matrix;
    const std::size_t n = nodes.size();
    std::size_t n_chunks = 1;
    while (n_chunks < 64 && n >= 1000 * n_chunks * n_chunks)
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
        const bool reaches_on = end < n && std::any_of(others.begin(), others.end(), [&](unsigned int other) { return other >= nodes[end] && position[other] == 0; });
        (reaches_on ? between : order).push_back(nodes[k]);
      }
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
    const Indices &ghosts = scheme.halo.ghosts();
    for (unsigned int k = 0; k < ghosts.size(); ++k)
      position[ghosts[k]] = n + k;

    // Never shrunk, since growing again would fill them with zeros.
    matrix.columns.resize(std::max<std::size_t>(entries, matrix.columns.size()));
    matrix.blocks.resize(matrix.columns.size());
    matrix.diagonal.resize(std::max(n, matrix.diagonal.size()));
    levels.row_scales.resize(n);
    rhs.resize(B * n);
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
      scheme.linearize(node, system.weight, blocks.data());

      levels.row_scales[i] = system.tolerance[node];
      const double scale = 1 / system.tolerance[node];
      const auto copy = [&](unsigned int slot, Block<B> &block)
      {
        for (unsigned int e = 0; e < B * B; ++e)
          block[e] = scale * blocks[B * B * slot + e];
      };
      for (unsigned int k = 0; k < B; ++k)
        rhs[B * i + k] = -scale * system.residual[B * node + k];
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
  void group(double weight)
  {
    if constexpr (B == 1)
      levels.aggregate();
    else
    {
      levels.groups.assign(B * order.size(), no_index);
      Indices vertices;
      for (unsigned int i = 0; i < order.size(); ++i)
        if (const unsigned int *const corners = scheme.pond_vertices(order[i], weight))
          for (unsigned int k = 0; k < B; ++k)
          {
            if (vertex_group[corners[k]] == no_index)
            {
              vertex_group[corners[k]] = vertices.size();
              vertices.push_back(corners[k]);
            }
            levels.groups[B * i + k] = vertex_group[corners[k]];
          }
      levels.n_groups = vertices.size();
      for (const unsigned int vertex : vertices)
        vertex_group[vertex] = no_index;
    }
  }

  void multiply(const double *x, double *y) const override
  {
    if (ranks::count() == 1)
      return levels.matrix.multiply(x, y);
    extended.resize(B * (order.size() + scheme.halo.ghosts().size()));
    std::copy_n(x, B * order.size(), extended.begin());
    scheme.halo.exchange(B, [&](unsigned int node, unsigned int k) { return position[node] == no_index ? 0 : x[B * position[node] + k]; },
                         [&](unsigned int node, unsigned int k, double value) { extended[B * position[node] + k] = value; });
    levels.matrix.multiply(extended.data(), y);
  }

  void precondition(const double *b, double *x) const override { levels.apply(b, x); }

  const Scheme &scheme;
  Indices order;    ///< The node of each row.
  Indices position; ///< The row of each node, or no_index.
  Indices vertex_group;
  Multilevel<B> levels;
  std::vector<double> rhs, solution;
  mutable std::vector<double> extended;
};
} // namespace

std::unique_ptr<LinearSolver> make_linear_solver(const Scheme &scheme)
{
  if (scheme.block == 1)
    return std::make_unique<BlockSolver<1>>(scheme);
  return std::make_unique<BlockSolver<3>>(scheme);
}
} // namespace dwe
