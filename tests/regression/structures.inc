# A flood down the valley ponds behind a weir, under which a culvert passes.
include valley.inc
subsection Friction
  set Coefficient = 0.04
end
subsection Boundary inflow
  set Location = LINESTRING(0 10, 0 30)
  set Type     = discharge
  set Value    = 3
end
subsection Boundary outflow
  set Location = LINESTRING(100 0, 100 40)
  set Type     = normal depth
end
subsection Time
  set End  = 480
  set Step = 4
end
subsection Structure dam
  set Type     = weir
  set Location = LINESTRING(60 0, 60 40)
  set Crest    = -0.2
end
subsection Structure pipe
  set Type     = culvert
  set Location = LINESTRING(53 19, 67 19)
  set Diameter = 0.5
end
