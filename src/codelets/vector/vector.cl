/* As kernels.c: all arithmetic is in double, and a missing vector is all ones. */
#include "runtime/device/dialect.h"

#include "codelets/vector/launches.h"

FUNCTION double entry_of(GLOBAL const void *vector, int is_single, int i)
{
    return vector ? read_either(vector, is_single, i) : 1;
}

KERNEL combine(struct combine_launch c, GLOBAL void *y, GLOBAL const void *x,
               GLOBAL const double *weights, GLOBAL const double *a_values,
               GLOBAL const double *b_values, GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    const double a = a_values ? c.a * a_values[c.a_slot] : c.a;
    const double b = b_values ? c.b * b_values[c.b_slot] : c.b;
    double sum = 0;
    FOR_EACH (i, c.length) {
        double result = a != 0 ? a * entry_of(x, c.x_is_single, i) : 0;
        if (weights)
            result *= weights[i];
        if (b != 0)
            result += b * read_either(y, c.y_is_single, i);
        write_either(y, c.y_is_single, i, result);
        sum += result * result;
    }
    add_to_partials(sum, room, partials, 0);
}

KERNEL dots(struct many_launch m, GLOBAL const void *x, GLOBAL const void *first,
            GLOBAL const void *second, GLOBAL const void *third, GLOBAL const void *fourth,
            GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    GLOBAL const void *others[MOST_DEVICE_SUMS] = {first, second, third, fourth};
    double sums[MOST_DEVICE_SUMS] = {0, 0, 0, 0};
    FOR_EACH (i, m.length) {
        const double scaled = m.scale * read_either(x, m.is_single, i);
        for (int n = 0; n < MOST_DEVICE_SUMS; n++)
            sums[n] +=
                scaled *
                (m.other_is_itself[n] ? scaled : entry_of(others[n], m.other_is_single[n], i));
    }
    for (int n = 0; n < MOST_DEVICE_SUMS; n++)
        add_to_partials(sums[n], room, partials, n);
}

KERNEL add_many(struct many_launch m, GLOBAL void *y, GLOBAL const void *first,
                GLOBAL const void *second, GLOBAL const void *third, GLOBAL const void *fourth,
                GLOBAL const double *values, GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    GLOBAL const void *others[MOST_DEVICE_SUMS] = {first, second, third, fourth};
    double sum = 0;
    FOR_EACH (i, m.length) {
        double result = read_either(y, m.is_single, i);
        for (int n = 0; n < MOST_DEVICE_SUMS; n++)
            if (n < m.count)
                result +=
                    m.scale * values[m.slot + n] * entry_of(others[n], m.other_is_single[n], i);
        write_either(y, m.is_single, i, result);
        sum += result * result;
    }
    add_to_partials(sum, room, partials, 0);
}

KERNEL norms(struct many_launch m, GLOBAL const void *x, GLOBAL const double *weights,
             GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    double magnitudes = 0, squares = 0;
    FOR_EACH (i, m.length) {
        const double size =
            fabs(m.scale * read_either(x, m.is_single, i) / entry_of(weights, 0, i));
        magnitudes += size;
        squares += size * size;
    }
    add_to_partials(magnitudes, room, partials, 0);
    add_to_partials(squares, room, partials, 1);
}
