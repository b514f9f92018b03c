#include <dwe/base/assert.h>
#include <dwe/state/migration.h>

namespace dwe
{
namespace
{
bool is_in_order(const Indices &rows, MPI_Comm comm)
{
  std::size_t next = mpi::offsets(rows.size(), comm)[mpi::this_rank(comm)];
  return !mpi::any(
      std::any_of(rows.begin(), rows.end(), [&](unsigned int row) { return row != next++; }), comm);
}
} // namespace

Migration::Migration(const Indices &before, const Indices &after, MPI_Comm comm) : comm(comm)
{
  // On the side that is in order, a row's index tells its owner and its place. So the other side
  // can address those owners directly.
  const bool pulls = is_in_order(before, comm);
  Assert(pulls || is_in_order(after, comm), ExcMessage("One side's rows must be in order."));
  const Indices &scattered = pulls ? after : before;
  const std::vector<std::size_t> firsts = mpi::offsets((pulls ? before : after).size(), comm);
  AssertDimension(mpi::sum(scattered.size(), comm), firsts.back());

  mpi::Messages<unsigned int> places_there;
  for (unsigned int place = 0; place < scattered.size(); ++place)
  {
    AssertIndexRange(scattered[place], firsts.back());
    const unsigned int owner =
        std::upper_bound(firsts.begin(), firsts.end(), scattered[place]) - firsts.begin() - 1;
    (pulls ? received : sent)[owner].push_back(place);
    places_there[owner].push_back(scattered[place] - firsts[owner]);
  }
  (pulls ? sent : received) = mpi::some_to_some(std::move(places_there), comm);
}

void Migration::move(const double *before, double *after, unsigned int width) const
{
  mpi::Messages<double> outgoing;
  for (const auto &[rank, places] : sent)
  {
    std::vector<double> &rows = outgoing[rank];
    rows.reserve(width * places.size());
    for (const std::size_t place : places)
      rows.insert(rows.end(), before + width * place, before + width * (place + 1));
  }
  for (const auto &[rank, rows] : mpi::some_to_some(std::move(outgoing), comm))
  {
    const Indices &places = received.at(rank);
    AssertDimension(rows.size(), width * places.size());
    for (std::size_t k = 0; k < places.size(); ++k)
      std::copy_n(&rows[width * k], width, after + std::size_t{width} * places[k]);
  }
}
} // namespace dwe
