#pragma once

#include <dwe/base/indices.h>
#include <dwe/base/packer.h>

#include <deal.II/base/mpi.h>

#include <cstring>
#include <functional>
#include <map>
#include <type_traits>
#include <vector>

/// deal.II's Utilities::MPI, and what we add to it: errors that all ranks share, and messages of
/// plain structs. All of it also works for a single process that has not started MPI.
namespace dwe::mpi
{
using dealii::Utilities::MPI::max;
using dealii::Utilities::MPI::min;
using dealii::Utilities::MPI::sum;

/// Whether mpirun or a batch system has started this process.
bool was_launched();

/// Starts MPI for the rest of the process, unless it runs already. That takes longer than a small
/// case, so a single process does it only when it needs Trilinos.
void start();

unsigned int n_ranks(MPI_Comm comm);
unsigned int this_rank(MPI_Comm comm);
inline bool is_first_rank(MPI_Comm comm)
{
  return this_rank(comm) == 0;
}

/// Runs @p work, which must not communicate. If it throws an Error on any rank, all throw that one.
void with_shared_errors(MPI_Comm comm, const std::function<void()> &work);

/// Runs @p work on the first rank only. If it throws an Error, all ranks throw that one.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);

/// Replaces each entry of an array of doubles by its sum over the ranks.
template <typename Array>
void sum_in_place(Array &values, MPI_Comm comm)
{
  sum(dealii::ArrayView<const double>(values.data(), values.size()), comm,
      dealii::ArrayView<double>(values.data(), values.size()));
}

namespace internal
{

template <typename T>
Bytes to_bytes(const std::vector<T> &values)
{
  static_assert(std::is_trivially_copyable_v<T>);
  const char *const data = reinterpret_cast<const char *>(values.data());
  return {data, data + values.size() * sizeof(T)};
}

template <typename T>
std::vector<T> from_bytes(const Bytes &bytes)
{
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty())
    std::memcpy(static_cast<void *>(values.data()), bytes.data(), bytes.size());
  return values;
}

void broadcast(Bytes &bytes, unsigned int root, MPI_Comm comm);
Lists<char> all_gather(const char *bytes, std::size_t size, MPI_Comm comm);
std::map<unsigned int, Bytes> some_to_some(const std::map<unsigned int, Bytes> &outgoing,
                                           MPI_Comm comm);
} // namespace internal

/// Gives every rank the first one's values.
template <typename T>
void broadcast(std::vector<T> &values, MPI_Comm comm)
{
  if (n_ranks(comm) == 1)
    return;
  Bytes bytes = internal::to_bytes(values);
  internal::broadcast(bytes, 0, comm);
  values = internal::from_bytes<T>(bytes);
}

template <typename T>
T from_first_rank(const T &value, MPI_Comm comm)
{
  std::vector<std::array<T, 1>> values{{value}};
  broadcast(values, comm);
  return values[0][0];
}

/// Gives every rank the first one's values, of any kind that a Packer takes.
template <typename... T>
void share(MPI_Comm comm, T &...values)
{
  if (n_ranks(comm) == 1)
    return;
  Packer pack;
  if (is_first_rank(comm))
    pack(values...);
  internal::broadcast(pack.bytes, 0, comm);
  Unpacker unpack(pack.bytes);
  unpack(values...);
}

/// Every rank's values, on every rank. Utilities::MPI::all_gather() would compress them first,
/// which takes longer than a linear solve.
template <typename T>
Lists<T> all_gather(const std::vector<T> &values, MPI_Comm comm)
{
  const Lists<char> bytes = internal::all_gather(reinterpret_cast<const char *>(values.data()),
                                                 values.size() * sizeof(T), comm);
  Lists<T> all{bytes.starts, internal::from_bytes<T>(bytes.entries)};
  for (unsigned int &start : all.starts)
    start /= sizeof(T);
  return all;
}

/// Returns for each rank the sum of @p count over the ranks before it, and then the sum over all.
std::vector<std::size_t> offsets(std::size_t count, MPI_Comm comm);

inline bool any(bool holds_here, MPI_Comm comm)
{
  return max(holds_here ? 1 : 0, comm) != 0;
}

/// Combines the ranks' arrays entry by entry, into that of the @p root.
void reduce(std::vector<double> &values, MPI_Op operation, unsigned int root, MPI_Comm comm);
void reduce(std::vector<std::uint8_t> &values, MPI_Op operation, unsigned int root, MPI_Comm comm);

/// Arrays by the rank to which they go, or from which they came.
template <typename T>
using Messages = std::map<unsigned int, std::vector<T>>;

/// Utilities::MPI::some_to_some() for structs that have no serialize().
template <typename T>
Messages<T> some_to_some(Messages<T> messages, MPI_Comm comm)
{
  if (n_ranks(comm) == 1)
    return messages;
  Messages<char> bytes;
  for (auto &[rank, values] : messages)
    bytes[rank] = internal::to_bytes(std::vector<T>(std::move(values)));
  messages.clear();
  for (const auto &[rank, message] : internal::some_to_some(bytes, comm))
    messages[rank] = internal::from_bytes<T>(message);
  return messages;
}

/// Returns all ranks' values one after the other on the first rank, and nothing elsewhere.
/// Utilities::MPI::gather() would compress each message, which takes longer than a time step.
template <typename T>
std::vector<T> gather(std::vector<T> values, MPI_Comm comm)
{
  if (n_ranks(comm) == 1)
    return values;
  Messages<T> outgoing;
  outgoing[0] = std::move(values);
  std::vector<T> all;
  for (const auto &[rank, part] : some_to_some(std::move(outgoing), comm))
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

/// Calls make(r) on the first rank for each rank r, and returns the resulting vector there.
template <typename Make>
auto scatter(const Make &make, MPI_Comm comm)
{
  Messages<typename decltype(make(0U))::value_type> messages;
  for (unsigned int rank = 0; rank < n_ranks(comm) && is_first_rank(comm); ++rank)
    messages[rank] = make(rank);
  return std::move(some_to_some(std::move(messages), comm)[0]);
}

/// Redistributes a list that runs through the ranks in order, so that this rank has @p count rows
/// of @p width entries.
template <typename T>
std::vector<T> recut(const std::vector<T> &rows, std::size_t width, std::size_t count,
                     MPI_Comm comm)
{
  const std::size_t first = offsets(rows.size(), comm)[this_rank(comm)];
  const std::vector<std::size_t> cuts = offsets(width * count, comm);
  Messages<T> outgoing;
  for (unsigned int rank = 0; rank < n_ranks(comm); ++rank)
    if (const std::size_t from = std::max(first, cuts[rank]),
        to = std::min(first + rows.size(), cuts[rank + 1]);
        from < to)
      outgoing[rank].assign(rows.begin() + (from - first), rows.begin() + (to - first));
  std::vector<T> result;
  for (const auto &[rank, part] : some_to_some(std::move(outgoing), comm))
    result.insert(result.end(), part.begin(), part.end());
  return result;
}
} // namespace dwe::mpi
