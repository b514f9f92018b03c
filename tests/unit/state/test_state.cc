// These tests hold on any number of ranks. CTest runs them on one and on three.

// GoogleMock has a function Assert, and so must come before deal.II's macro of that name.
#include <gmock/gmock.h>

#include <dwe/state/migration.h>
#include <dwe/state/state.h>

namespace dwe::testing
{
namespace
{
using ::testing::ElementsAre;
const StateField pair{"pair", StateField::Place::cells(2), TransferRule::density()};

LocalCells two_triangles()
{
  const auto mesh = std::make_shared<Mesh>();
  mesh->vertices = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  mesh->cells = {{{0, 1, 2}}, {{0, 2, 3}}};
  return {mesh};
}

std::vector<double> numbers(const GhostedVector &field)
{
  return {field.begin(), field.end()};
}
} // namespace

TEST(States, GiveEachFieldThePlacesThatItAsksFor)
{
  State on_cells(two_triangles(), 3, MPI_COMM_SELF), on_vertices(two_triangles(), 1, MPI_COMM_SELF);
  EXPECT_EQ(on_cells.solution().size(), 6);
  EXPECT_EQ(on_vertices.solution().size(), 4);
  EXPECT_EQ(on_cells.find("pair"), nullptr);
  const GhostedVector &field = on_cells.field(pair);
  EXPECT_THAT(numbers(field), ElementsAre(0, 0, 0, 0));
  EXPECT_EQ(on_cells.find("pair"), &field);
  EXPECT_EQ(&on_cells.field(pair), &field);
}

TEST(States, LoadAFieldWheneverItIsRegisteredUntilTheCheckpointIsClosed)
{
  State state(two_triangles(), 3, MPI_COMM_SELF);
  state.solution()[1] = 0.5;
  state.field(pair)[3] = 7;
  Archive checkpoint;
  state.save(checkpoint);
  EXPECT_THAT(checkpoint.rows("pair", 3), ElementsAre(1, 0, 7));

  State resumed(two_triangles(), 3, MPI_COMM_SELF, &checkpoint);
  State moved = resumed.moved_to(two_triangles());
  EXPECT_THAT(numbers(moved.solution()), ElementsAre(0, 0.5, 0, 0, 0, 0));
  EXPECT_THAT(numbers(moved.field(pair)), ElementsAre(0, 0, 0, 7));
  resumed.close_checkpoint();
  EXPECT_THAT(numbers(resumed.field(pair)), ElementsAre(0, 0, 0, 0));
}

TEST(Migrations, ScatterRowsAndGatherThemAgain)
{
  mpi::start();
  const unsigned int rank = mpi::this_rank(MPI_COMM_WORLD), n_ranks = mpi::n_ranks(MPI_COMM_WORLD);
  Indices in_order, dealt;
  std::vector<double> rows;
  for (unsigned int k = 0; k < 5; ++k)
  {
    in_order.push_back(5 * rank + k);
    dealt.push_back((4 - k) * n_ranks + rank);
    rows.insert(rows.end(), {1.0 * in_order[k], -1.0 * in_order[k]});
  }

  std::vector<double> scattered(10), gathered(10);
  Migration(in_order, dealt, MPI_COMM_WORLD).move(rows.data(), scattered.data(), 2);
  for (unsigned int k = 0; k < 5; ++k)
    EXPECT_THAT((std::array{scattered[2 * k], -scattered[2 * k + 1]}),
                ElementsAre(dealt[k], dealt[k]));
  Migration(dealt, in_order, MPI_COMM_WORLD).move(scattered.data(), gathered.data(), 2);
  EXPECT_EQ(gathered, rows);
}
} // namespace dwe::testing
