/* Which of the ready tasks goes first. */
#ifndef STARMG_RUNTIME_PRIORITY_H
#define STARMG_RUNTIME_PRIORITY_H

#include "runtime/task.h"

/* Urgent tasks come first, then those of coarse levels, which leave workers idle while they last,
 * then the finest level's, and then what can wait. Steps merge where the scheduler's range, from
 * `least` to `most`, is too short. In a long one they stay near 0, which leaves an application room
 * on both sides. */
static inline int priority_of(enum urgency urgency, int level, int least, int most)
{
    const int step = urgency == URGENT ? 2 : urgency == USUAL ? level > 0 : -1;
    int64_t usual = 0;
    usual = usual > least ? usual : (int64_t)least + 1;
    usual = usual + 2 <= most ? usual : (int64_t)most - 2;
    /* With two steps, the critical path matters more than what can wait; with three, both do. */
    if (usual <= least)
        usual = (int64_t)least + ((int64_t)most - least >= 2);
    const int64_t priority = usual + step;
    return priority < least ? least : priority > most ? most : (int)priority;
}

#endif
