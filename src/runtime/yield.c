#include "runtime/yield.h"
#include "runtime/runtime.h"
#include <sched.h>

/* Beside another busy process a yield gives away a whole time slice, so several that take that long
 * make the next calls stingy. */
void let_messages_move(bool waiting)
{
    enum { TO_SEND = 2, TO_RECEIVE = 6, STINGY_CALLS = 256 };
    const double time_slice = 7e-4;
    static _Thread_local int stingy, slow_yields;
    if (stingy > 0) {
        stingy--;
        if (waiting)
            sched_yield();
        return;
    }

    for (int turns = waiting ? TO_RECEIVE : TO_SEND; turns > 0 && stingy == 0; turns--) {
        const double start = runtime_seconds();
        sched_yield();
        slow_yields = runtime_seconds() - start > time_slice ? slow_yields + 2
                                                             : slow_yields - (slow_yields > 0);
        if (slow_yields > 4) {
            stingy = STINGY_CALLS;
            slow_yields = 0;
        }
    }
}
