/* For kernels: tridiagonal systems, one in each lane. Row i of one is
 *
 *     excess_i x_i + low_i (x_i - x_{i-1}) + high_i (x_i - x_{i+1}) = r_i.
 *
 * Pivots are built from the excess by additions alone, so a weak leak survives beside strong
 * couplings, and the last pivot of a singular line is exactly 0.
 *
 * A piece of a joined line sets its last cell aside as its join. Its other cells are then
 *
 *     x_i = y_i + before_i (the join of the piece before) + after_i (its own join),
 *
 * where y solves them with both at 0. The joins form a tridiagonal system again, which is closed on
 * itself, and so is a joined line of one piece. */
#ifndef STARMG_CODELETS_STRUCTURED_CHAIN_H
#define STARMG_CODELETS_STRUCTURED_CHAIN_H

#include "codelets/structured/job.h"
#include "codelets/structured/registers.h"

struct chain {
    real *arrays; /* CHAIN_PIVOT holds the excess until it is factored */
    int64_t length, pitch;
    bool joined;
};

/* What the join's row takes from its own piece, and the row of the join before from this one. */
enum { END_LOW, END_HIGH, END_EXCESS, END_FIRST_AFTER, END_FIRST_LEAK };
enum { END_LOAD, END_FIRST };

KERNEL_INLINE real *chain_row(const struct chain *chain, int array, int64_t i)
{
    return chain->arrays + (array * chain->length + i) * chain->pitch;
}

/* For the register of lines from `line` on. Leaves the couplings divided by the pivots, and those
 * inverted, but for the join's. */
static inline void chain_factor(const struct chain *chain, int64_t line, lanes ends[FACTOR_ENDS])
{
    const int64_t inner = chain->length - chain->joined;
    const lanes one = (lanes){0} + 1;
    lanes leak = {0}; /* 1 - before - after */
    lanes before = one;
    for (int64_t i = 0; i < inner; i++) {
        real *low = chain_row(chain, CHAIN_LOW, i) + line;
        real *high = chain_row(chain, CHAIN_HIGH, i) + line;
        real *pivot = chain_row(chain, CHAIN_PIVOT, i) + line;
        leak = lanes_load(pivot) + lanes_load(low) * leak;
        before *= lanes_load(low);
        const lanes inverse = lanes_invert(leak + before + lanes_load(high));
        leak = leak * inverse + lanes_where(inverse == 0, one);
        before *= inverse;
        lanes_store(low, lanes_load(low) * inverse);
        lanes_store(high, lanes_load(high) * inverse);
        lanes_store(pivot, inverse);
        if (chain->joined) {
            lanes_store(chain_row(chain, CHAIN_BEFORE, i) + line, before);
            lanes_store(chain_row(chain, CHAIN_AFTER, i) + line, leak);
        }
    }
    if (!chain->joined)
        return;
    const lanes low = lanes_load(chain_row(chain, CHAIN_LOW, inner) + line);
    ends[END_LOW] = low * before;
    ends[END_HIGH] = lanes_load(chain_row(chain, CHAIN_HIGH, inner) + line);
    ends[END_EXCESS] = lanes_load(chain_row(chain, CHAIN_PIVOT, inner) + line) + low * leak;
    lanes after = one;
    before = leak = (lanes){0};
    for (int64_t i = inner; i >= 0; i--) {
        real *befores = chain_row(chain, CHAIN_BEFORE, i) + line;
        real *afters = chain_row(chain, CHAIN_AFTER, i) + line;
        if (i < inner) {
            const lanes high = lanes_load(chain_row(chain, CHAIN_HIGH, i) + line);
            before = lanes_load(befores) + high * before;
            leak = lanes_load(afters) + high * leak;
            after *= high;
        }
        lanes_store(befores, before);
        lanes_store(afters, after);
    }
    ends[END_FIRST_AFTER] = after;
    ends[END_FIRST_LEAK] = leak;
}

/* Turns r into y, for all lines. If they are joined, `load` gets the right-hand side of the join's
 * row, but for what the next piece adds. */
static inline void chain_solve(const struct chain *chain, real *r, real *load)
{
    const int64_t inner = chain->length - chain->joined;
    const int64_t pitch = chain->pitch;
    const real *low = chain_row(chain, CHAIN_LOW, 0);
    const real *high = chain_row(chain, CHAIN_HIGH, 0);
    const real *inverse = chain_row(chain, CHAIN_PIVOT, 0);
    for (int64_t at = 0; inner > 0 && at < pitch; at += LANES)
        lanes_store(r + at, lanes_load(r + at) * lanes_load(inverse + at));
    for (int64_t at = pitch; at < inner * pitch; at += LANES)
        lanes_store(r + at, lanes_load(r + at) * lanes_load(inverse + at) +
                                lanes_load(low + at) * lanes_load(r + at - pitch));
    for (int64_t line = 0; chain->joined && line < pitch; line += LANES) {
        const int64_t at = inner * pitch + line;
        lanes sum = lanes_load(r + at);
        if (inner > 0)
            sum += lanes_load(low + at) * lanes_load(r + at - pitch);
        lanes_store(r + at, (lanes){0});
        lanes_store(load + line, sum);
    }
    for (int64_t at = (inner - 1) * pitch - LANES; at >= 0; at -= LANES)
        lanes_store(r + at,
                    lanes_load(r + at) + lanes_load(high + at) * lanes_load(r + at + pitch));
}

/* Turns y into x, given the two joins of every line. */
static inline void chain_join(const struct chain *chain, real *y, const real *previous,
                              const real *own)
{
    for (int64_t i = 0; i < chain->length; i++, y += chain->pitch) {
        const real *before = chain_row(chain, CHAIN_BEFORE, i);
        const real *after = chain_row(chain, CHAIN_AFTER, i);
        for (int64_t line = 0; line < chain->pitch; line += LANES)
            lanes_store(y + line, lanes_load(y + line) +
                                      lanes_load(before + line) * lanes_load(previous + line) +
                                      lanes_load(after + line) * lanes_load(own + line));
    }
}

#endif
