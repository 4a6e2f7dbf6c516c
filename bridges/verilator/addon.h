// Included before every file of a design's build, Verilator's own too.
#ifndef CHALCO_VERILATOR_ADDON_H
#define CHALCO_VERILATOR_ADDON_H

#include <cstdio>

// Standard output is for chalco's result, so $display goes to standard error.
#define VL_PRINTF(...) std::fprintf(stderr, __VA_ARGS__)

// addon.cpp turns these into errors. Verilator's own would end the process, or go on with random bits.
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_USER_WARN

#endif
