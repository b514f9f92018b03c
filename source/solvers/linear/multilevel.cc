#include <dwe/base/assert.h>
#include <dwe/base/threads.h>
#include <dwe/mesh/geometry/cell_shape.h>
#include <dwe/solvers/linear/multilevel.h>

#include <numeric>
#include <utility>

namespace dwe
{
namespace
{
/// A coupling is strong from this share of the diagonal on: a third of what each of six equal
/// neighbours has.
constexpr double strong_share = 0.05;

/// A row whose couplings sum to less than this share of its diagonal is left to the smoother.
constexpr double least_ties = 0.8;

/// A function that is constant on each aggregate has about twice the energy of the smooth one that
/// it stands for, so its correction falls short by up to half on each level. The level of a whole
/// pond would then hardly converge, and its discharge would swing. A factor below two is stable.
constexpr double over_correction = 1.5;

/// Fewer groups than this take less time than handing them to another thread.
template <unsigned int B>
constexpr std::size_t groups_a_task = B == 1 ? 500 : 100;

/// Fewer entries of a vector than this take less time than handing them to another thread.
constexpr std::size_t entries_a_task = 3000;

/// The projection loses a cell's twist, so a chequerboard of corner values would have no energy.
/// The coarse matrix gives the twist this share of the stiffness of the cell's own slopes.
constexpr double twist_stiffness = 0.5;

/// Calls visit(column, value) for the entries of the row of an unknown, or of a cell's corner.
template <unsigned int B, typename Visit>
void for_each_entry(const BlockMatrix<B> &a,
                    const std::vector<const CornerFunctions *> &corner_functions,
                    unsigned int unknown, const Visit &visit)
{
  const bool has_corners = !corner_functions.empty();
  const unsigned int row = has_corners ? unknown / 4 : unknown / B,
                     i = has_corners ? unknown % 4 : unknown % B;
  const auto visit_block = [&](const Block<B> &block, unsigned int column)
  {
    if constexpr (B == 3)
      if (has_corners)
      {
        const CornerFunctions &test = *corner_functions[row], &trial = *corner_functions[column];
        Corners tested;
        for (unsigned int j = 0; j < 3; ++j)
          tested[j] = interpolate({block[j], block[3 + j], block[6 + j]}, test.unknowns[i]);
        const double twist = column != row
                                 ? 0
                                 : twist_stiffness *
                                       (block[0] + block[4] + block[8] -
                                        std::accumulate(block.begin(), block.end(), 0.0) / 3) /
                                       16;
        for (unsigned int k = 0; k < 4; ++k)
          visit(4 * column + k,
                interpolate(tested, trial.unknowns[k]) + twist * test.twists[i] * trial.twists[k]);
        return;
      }
    for (unsigned int j = 0; j < B; ++j)
      visit(B * column + j, block[B * i + j]);
  };
  visit_block(a.diagonal[row], row);
  for (unsigned int k = a.rows[row].lower; k < a.rows[row].end; ++k)
    visit_block(a.blocks[k], a.columns[k]);
}

} // namespace

template <unsigned int B>
void Multilevel<B>::sum_groups(BlockMatrix<1> &result)
{
  const unsigned int width = groups_a_row();
  Assert(groups.size() >= width * matrix.size(),
         ExcMessage("Each unknown needs a group or no_index."));
  members = Lists<unsigned int>::collect(n_groups,
                                         [&](const auto &add)
                                         {
                                           for (unsigned int unknown = 0;
                                                unknown < width * matrix.size(); ++unknown)
                                             if (groups[unknown] != no_index)
                                               add(groups[unknown], unknown);
                                         });

  // Each thread writes where the rows before its own would end if no entries added up.
  Indices room{0};
  for (unsigned int g = 0; g < n_groups; ++g)
  {
    unsigned int entries = room.back();
    for (const unsigned int unknown : members[g])
    {
      const auto &row = matrix.rows[row_of(unknown)];
      entries += width * (1 + row.end - row.lower);
    }
    room.push_back(entries);
  }
  result.rows.resize(n_groups);
  result.diagonal.resize(n_groups);
  result.columns.resize(std::max<std::size_t>(room.back(), result.columns.size()));
  result.blocks.resize(result.columns.size());
  parallel_for(n_groups, groups_a_task<B>,
               [&](std::size_t first, std::size_t last)
               { sum_rows(first, last, room[first], result); });
}

template <unsigned int B>
void Multilevel<B>::sum_rows(unsigned int first, unsigned int last, unsigned int next,
                             BlockMatrix<1> &result) const
{
  // The last place takes the columns that are in no group, which saves a branch.
  const unsigned int nowhere = n_groups;
  std::vector<double> sums(nowhere + 1);
  Indices seen_in(nowhere + 1, no_index), found(nowhere + 2);
  for (unsigned int g = first; g < last; ++g)
  {
    unsigned int count = 0;
    seen_in[g] = seen_in[nowhere] = g;
    for (const unsigned int unknown : members[g])
    {
      const double scale = row_scales.empty() ? 1 : row_scales[row_of(unknown)];
      for_each_entry(matrix, corner_functions, unknown,
                     [&](unsigned int column, double value)
                     {
                       const unsigned int other = std::min(groups[column], nowhere);
                       found[count] = other;
                       count += seen_in[other] != g ? 1 : 0;
                       seen_in[other] = g;
                       sums[other] += scale * value;
                     });
    }

    const auto append = [&](bool lower)
    {
      for (unsigned int k = 0; k < count; ++k)
        if ((found[k] < g) == lower)
        {
          result.columns[next] = found[k];
          result.blocks[next++] = {std::exchange(sums[found[k]], 0)};
        }
      return next;
    };
    result.rows[g].lower = next;
    result.rows[g].upper = append(true);
    result.rows[g].ghosts = result.rows[g].end = append(false);
    result.diagonal[g] = {std::exchange(sums[g], 0)};
  }
}

template <>
void Multilevel<1>::aggregate()
{
  // Only a coupling in both directions is diffusion; the smoother copes with transport.
  const BlockMatrix<1> &a = matrix;
  std::vector<char> strong(a.n_entries());
  std::vector<double> ties(a.size());
  for (unsigned int i = 0; i < a.size(); ++i)
    for (unsigned int k = a.rows[i].lower; k < a.rows[i].upper; ++k)
    {
      const unsigned int j = a.columns[k];
      unsigned int transposed = a.rows[j].upper;
      while (a.columns[transposed] != i)
        ++transposed;
      const double there = -a.blocks[k][0] / a.diagonal[i][0];
      const double back = -a.blocks[transposed][0] / a.diagonal[j][0];
      strong[k] = strong[transposed] =
          static_cast<char>(there > 0 && there * back > strong_share * strong_share);
      ties[i] += there;
      ties[j] += back;
    }

  groups.assign(a.size(), no_index);
  n_groups = 0;
  const auto for_each_strong = [&](unsigned int i, const auto &visit)
  {
    for (unsigned int k = a.rows[i].lower; k < a.rows[i].ghosts; ++k)
      if (strong[k] != 0)
        visit(a.columns[k]);
  };
  for (unsigned int i = 0; i < a.size(); ++i)
  {
    if (groups[i] != no_index || ties[i] < least_ties)
      continue;
    unsigned int free = 0, joined = no_index;
    for_each_strong(i,
                    [&](unsigned int j)
                    {
                      free += groups[j] == no_index ? 1 : 0;
                      joined = std::min(joined, groups[j]);
                    });
    if (free < 2 && joined != no_index)
      groups[i] = joined;
    else if (free > 0)
    {
      groups[i] = n_groups;
      for_each_strong(i, [&](unsigned int j) { groups[j] = std::min(groups[j], n_groups); });
      ++n_groups;
    }
  }
}

template <unsigned int B>
void Multilevel<B>::coarsen()
{
  matrix.factorize();
  if (n_groups == 0)
    return;
  if (!coarse)
    coarse = std::make_unique<Multilevel<1>>();
  sum_groups(coarse->matrix);
  coarse_x.resize(n_groups);
  coarse->aggregate();
  coarse->coarsen();
}

template <unsigned int B>
void Multilevel<B>::restrict_to_groups(const double *residual, std::vector<double> &sums) const
{
  sums.resize(n_groups);
  const auto of_member = [&](unsigned int k)
  {
    if (has_corners)
      return row_scales[k / 4] *
             interpolate(load<3>(residual + 3 * (k / 4)), corner_functions[k / 4]->unknowns[k % 4]);
    return (row_scales.empty() ? 1 : row_scales[k / B]) * residual[k];
  };
  parallel_for(n_groups, groups_a_task<1>,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t g = first; g < last; ++g)
                 {
                   double sum = 0;
                   for (const unsigned int k : members[g])
                     sum += of_member(k);
                   sums[g] = sum;
                 }
               });
}

template <unsigned int B>
void Multilevel<B>::add_from_groups(const std::vector<double> &values, double *x) const
{
  const auto add_to_rows = [&](std::size_t first, std::size_t last)
  {
    if (has_corners)
    {
      for (std::size_t corner = 4 * first; corner < 4 * last; ++corner)
        for (unsigned int i = 0; i < 3 && groups[corner] != no_index; ++i)
          x[3 * (corner / 4) + i] +=
              corner_functions[corner / 4]->unknowns[corner % 4][i] * values[groups[corner]];
      return;
    }
    for (std::size_t unknown = B * first; unknown < B * last; ++unknown)
      if (groups[unknown] != no_index)
        x[unknown] += values[groups[unknown]];
  };
  parallel_for(groups.size() / groups_a_row(), entries_a_task / B, add_to_rows);
}

template <unsigned int B>
void Multilevel<B>::smooth(const double *b, double *x) const
{
  work.resize(B * matrix.size());
  matrix.residual(b, x, work.data());
  matrix.solve_factors(work.data());
  parallel_for(work.size(), entries_a_task,
               [&](std::size_t first, std::size_t last)
               {
                 for (std::size_t unknown = first; unknown < last; ++unknown)
                   x[unknown] += work[unknown];
               });
}

template <unsigned int B>
void Multilevel<B>::apply(const double *b, double *x, bool smooth_first) const
{
  work.resize(B * matrix.size());
  if (smooth_first || n_groups == 0)
  {
    std::copy_n(b, work.size(), x);
    matrix.solve_factors(x);
    if (n_groups == 0)
      return;
    matrix.residual(b, x, work.data());
  }
  else
    std::fill_n(x, work.size(), 0);
  restrict_to_groups(smooth_first ? work.data() : b, coarse_b);
  coarse->apply(coarse_b.data(), coarse_x.data(), true);
  if constexpr (B == 1)
    for (double &correction : coarse_x)
      correction *= over_correction;
  add_from_groups(coarse_x, x);
  smooth(b, x);
}

template class Multilevel<1>;
template class Multilevel<3>;
} // namespace dwe
