#pragma once

#include <dwe/data/context.h>

namespace dwe::input
{
/// While it lives, GDAL prints nothing, and fetches nothing unless that is allowed.
class GdalScope
{
public:
  explicit GdalScope(bool allow_network);
  GdalScope(const GdalScope &) = delete;
  GdalScope &operator=(const GdalScope &) = delete;
  ~GdalScope();

  /// GDAL's last message, or @p otherwise.
  static std::string last_error(const std::string &otherwise);

private:
  bool offline;
};

/// A GDALDatasetH that closes itself.
using Dataset = std::shared_ptr<void>;
Dataset own_dataset(void *handle);

/// GDAL reads a word in an Esri ASCII grid as 0, and shifts the rows if values are too many. This
/// throws InputError for both. Returns the text if GDAL cannot read it as it is saved.
std::optional<std::string> check_text_grid(const std::string &name, const Origin &origin);

/// These register GDAL's drivers at their first call, and throw InputError.
Dataset open_raster(const std::string &name, const Origin &origin, const Context &context);
Dataset open_vector(const std::string &name, const Origin &origin, const Context &context);
} // namespace dwe::input
