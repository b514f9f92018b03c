# The ground that most cases share: a valley of 80 cells that falls to the east, with three gauges.
subsection Mesh
  set Rectangle    = 0, 0, 100, 40
  set Subdivisions = 10, 4
end
subsection Terrain
  set Elevation = -0.01 * x + 0.002 * (y - 19)^2
end
subsection Solver
  # Where Newton's method stops depends on rounding, and must not show in the results.
  set Nonlinear tolerance = 1e-6
end
subsection Output
  set Gauges         = MULTIPOINT(13 21, 47 18, 82 23)
  # No front is at a gauge at these times. Its depth there would depend on rounding.
  set Gauge interval = 120
end
