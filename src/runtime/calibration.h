/* StarPU keeps a description of the machine in files, and aborts if it cannot write them or finds
 * one damaged or half written. So starmg keeps a checksum of those that it has seen work. */
#ifndef STARMG_RUNTIME_CALIBRATION_H
#define STARMG_RUNTIME_CALIBRATION_H

#include "runtime/error.h"
#include <limits.h>
#include <stdbool.h>

struct calibration {
    char folder[PATH_MAX];
    bool elsewhere; /* than StarPU would look by itself */
    bool damaged;   /* or missing, or of unknown origin: StarPU must write it anew */
    bool exclusive;
    int lock;
    uint64_t machine;
};

/* Finds a writable folder and locks it: for this process alone if StarPU may write there, as it
 * does on finding other cores or devices than before. */
starmg_status calibration_open(int machine_cores, bool uses_devices,
                               struct calibration *calibration);

/* After StarPU has started, or failed to. */
void calibration_close(const struct calibration *calibration, bool worked);

#endif
