#pragma once

// Each registers one plug-in. Call them before a case is read.
void add_vegetation_law();
void add_weir_condition();
void add_siphon();
void add_depth_indicator();
void add_fringe_indicator();
