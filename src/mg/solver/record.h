/* What a solver has to report, and the storage behind it. */
#ifndef STARMG_MG_SOLVER_RECORD_H
#define STARMG_MG_SOLVER_RECORD_H

#include "graphs/smoothers/smoother.h"
#include "mg/solver/options.h"

enum { MOST_LEVELS = 96, NOTES_CAPACITY = 2048 };

/* Tasks of each kind of worker, and then: */
enum { COUNT_MESSAGES = WORKER_KINDS, COUNT_BYTES, COUNTS };

struct record {
    starmg_report report;
    starmg_level_report levels[MOST_LEVELS];
    const starmg_level_report *level_list[MOST_LEVELS];
    char kinds[MOST_LEVELS][16];
    char method[METHOD_TEXT_CAPACITY];
    char notes[NOTES_CAPACITY];
    double *history;
    int history_capacity;
    int64_t counts[COUNTS];   /* of this rank */
    struct sweep_tally tally; /* likewise */
    bool closed;              /* by a solve: the next call starts afresh */
};

starmg_status record_create(struct record *record);
void record_destroy(struct record *record);

/* Around a setup or a solve. */
void record_open(struct record *record);
void record_close(struct record *record, bool solved);

/* Adds a line, unless it is there. */
__attribute__((format(printf, 2, 3))) void record_note(struct record *record, const char *format,
                                                       ...);

void record_sweeps(struct record *record, struct sweep_tally tally);

/* These are collective, the first two only if the history must grow. */

starmg_status record_reserve(struct record *record, struct team *team, int iterations);

/* Sets the last entry of the history, or adds one for a step. */
starmg_status record_residual(struct record *record, struct team *team, bool stepped,
                              double residual);
starmg_status record_levels(struct record *record, const struct level *finest);

/* Makes counts and times those of all ranks. */
starmg_status record_share(struct record *record, struct team *team);

#endif
