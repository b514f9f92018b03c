#include <dwe/base/error.h>
#include <dwe/output/checkpoint/migration.h>

namespace dwe
{
std::map<std::string, Archive::Table> take_tables_of_version_1(Archive &archive)
{
  Archive result;

  // Calls add(index, numbers, rows) for each group of so many numbers of an array.
  const auto convert =
      [&](const std::string &name, std::size_t group, std::size_t width, const auto &add)
  {
    const auto entry = archive.arrays.extract(name);
    if (entry.empty())
      return;
    const std::vector<double> &numbers = entry.mapped();
    if (numbers.size() % group != 0)
      throw InputError({archive.file, 0},
                       "the checkpoint's entry '" + name + "' has the wrong length",
                       "Start again without --resume.");
    std::vector<double> &rows = result.rows(name, width);
    for (std::size_t k = 0; k < numbers.size() / group; ++k)
      add(k, &numbers[k * group], rows);
  };
  const auto number_the_rows = [&](const std::string &name, std::size_t group)
  {
    convert(name, group, 1 + group,
            [&](std::size_t k, const double *numbers, std::vector<double> &rows)
            {
              rows.push_back(double(k));
              rows.insert(rows.end(), numbers, numbers + group);
            });
  };

  const auto scheme = archive.texts.find("solver/scheme");
  const bool has_finite_volumes =
      scheme != archive.texts.end() && scheme->second == "finite volume";
  for (const char *const vector : {"v", "carry", "rate", "soaked", "hollows", "sheet"})
    number_the_rows(std::string("solver/") + vector, has_finite_volumes ? 1 : 3);
  if (archive.arrays.count("solver/flow") > 0)
    archive.arrays["solver/has flow"] = {1};
  number_the_rows("solver/flow", 2);
  number_the_rows("solver/drive", 2);

  // These arrays have their keys in version 1 already.
  for (const auto &[name, width] : {std::pair{"extremes/cells", 3U}, {"maps/histories", 10U}})
    convert(name, width, width,
            [width = width](std::size_t, const double *numbers, std::vector<double> &rows)
            { rows.insert(rows.end(), numbers, numbers + width); });

  // A checkpoint may lack the Froude numbers; they then count from its time.
  const auto froude = archive.arrays.extract("maps/froude");
  convert("maps/pixels", 8, 9,
          [&](std::size_t k, const double *numbers, std::vector<double> &rows)
          {
            rows.insert(rows.end(), numbers, numbers + 8);
            rows.push_back(!froude.empty() && k < froude.mapped().size() ? froude.mapped()[k] : 0);
          });
  return std::move(result.tables);
}
} // namespace dwe
