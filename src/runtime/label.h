/* What a task is part of, for schedulers and traces. */
#ifndef STARMG_RUNTIME_LABEL_H
#define STARMG_RUNTIME_LABEL_H

/* Levels count from the finest, 0, which also has the outer iteration's tasks. */
enum { LEVEL_OF_SETUP = -1 };

struct label {
    const char *name;
    int level, iteration;
};

/* For a task that this thread submits now. */
struct label label_for(const char *name);

/* Of what this thread submits from now on. A task starts with its own. Returns the level before. */
int label_level(int level);

/* Of what any thread submits from now on: from 1, or 0 outside the iterations. */
void label_iteration(int iteration);

/* For a running task that finds out its flops only as it goes. The second function returns what
 * this thread has counted, and starts again from 0. */
void label_count_flops(double flops);
double label_take_flops(void);

/* As 0xRRGGBB. Codelets that do like work on different kinds of level look alike. */
unsigned label_colour(const char *name);

#endif
