# The ground of the subgrid's cases: a ditch of 3 m runs askew through cells of 10 m, and fills.
subsection Mesh
  set Rectangle    = 0, 0, 100, 40
  set Subdivisions = 10, 4
end
subsection Terrain
  set Elevation = -0.005 * x + min(1, abs(y - 13 - 0.13 * x) / 1.5)
end
subsection Friction
  set Coefficient = 0.04
end
subsection Boundary inflow
  set Location = LINESTRING(0 0, 0 40)
  set Type     = discharge
  set Value    = 0.5
end
subsection Boundary outflow
  set Location = LINESTRING(100 0, 100 40)
  set Type     = normal depth
  set Value    = 0.005
end
subsection Time
  set End  = 600
  set Step = 5
end
subsection Solver
  # Where Newton's method stops depends on rounding, and must not show in the results.
  set Nonlinear tolerance = 1e-6
end
subsection Output
  set Gauges         = MULTIPOINT(13 14.7, 47 19.1, 82 23.7)
  set Gauge interval = 300
end
