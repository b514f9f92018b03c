#include <dwe/base/archive.h>
#include <dwe/base/error.h>

namespace dwe
{
namespace
{
[[noreturn]] void refuse(const std::string &file, const std::string &cause)
{
  throw InputError({file, 0}, "the checkpoint does not fit this case: " + cause,
                   "Resume with the case that wrote it, or start again without --resume.");
}

template <typename Map>
const auto &entry(const Map &entries, const std::string &name, const std::string &file)
{
  const auto found = entries.find(name);
  if (found == entries.end())
    refuse(file, "it has no entry '" + name + "'");
  return found->second;
}
} // namespace

const std::vector<double> &Archive::array(const std::string &name) const
{
  return entry(arrays, name, file);
}

const std::vector<double> &Archive::array(const std::string &name, std::size_t size) const
{
  const std::vector<double> &values = array(name);
  if (values.size() != size)
    refuse(file, "'" + name + "' has " + std::to_string(values.size()) + " values, not " +
                     std::to_string(size));
  return values;
}

const std::string &Archive::text(const std::string &name) const
{
  return entry(texts, name, file);
}

std::vector<double> &Archive::rows(const std::string &name, std::size_t width)
{
  Table &table = tables[name];
  table.width = width;
  return table.numbers;
}

void Archive::for_each_row(const std::string &name, std::size_t width,
                           const std::function<void(const double *)> &visit) const
{
  const auto visit_piece = [&](const Table &piece)
  {
    if (piece.width != width)
      throw InputError({file, 0},
                       "the checkpoint's table '" + name + "' does not have rows of " +
                           std::to_string(width) + " numbers",
                       "Start again without --resume.");
    for (std::size_t k = 0; k < piece.numbers.size(); k += width)
      visit(&piece.numbers[k]);
  };
  if (read_table)
    read_table(name, visit_piece);
  else if (const auto table = tables.find(name); table != tables.end())
    visit_piece(table->second);
}
} // namespace dwe
