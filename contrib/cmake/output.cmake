# What source/output needs beyond the common dependencies. GDAL's packages bring libdeflate.
find_library(DEFLATE_LIBRARY deflate REQUIRED)
target_link_libraries(dwe PUBLIC ${DEFLATE_LIBRARY})
