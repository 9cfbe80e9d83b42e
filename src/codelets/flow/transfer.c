#include "codelets/flow/transfer.h"

static struct taps taps_at(const struct flow_transfer *transfer, int axis, enum site site,
                           int64_t index)
{
    const struct flow_axis *halved = transfer->halved[axis];
    return halved ? halved->taps[transfer->kind][site][index]
                  : (struct taps){.count = 1, .index = {index}, .weight = {1}};
}

struct box flow_transfer_source(const struct flow_transfer *transfer)
{
    struct box source;
    for (int axis = X; axis < AXES; axis++) {
        int64_t least = INT64_MAX, most = INT64_MIN;
        for (int64_t index = transfer->target.first[axis]; index < box_end(&transfer->target, axis);
             index++)
            for (enum site site = 0; site < SITES; site++) {
                const struct taps taps = taps_at(transfer, axis, site, index);
                for (int tap = 0; tap < taps.count; tap++) {
                    least = taps.index[tap] < least ? taps.index[tap] : least;
                    most = taps.index[tap] > most ? taps.index[tap] : most;
                }
            }
        source.first[axis] = least;
        source.count[axis] = most - least + 1;
    }
    return source;
}

static double gather(const struct box *source, const struct taps taps[AXES], const double *from)
{
    double sum = 0;
    for (int k = 0; k < taps[Z].count; k++)
        for (int j = 0; j < taps[Y].count; j++)
            for (int i = 0; i < taps[X].count; i++)
                sum += taps[Z].weight[k] * taps[Y].weight[j] * taps[X].weight[i] *
                       from[FLOW_WIDTH * box_offset(source, taps[X].index[i], taps[Y].index[j],
                                                    taps[Z].index[k])];
    return sum;
}

static double from_boundary(const struct flow_tile *tile, const struct taps taps[AXES],
                            int component, const int64_t cell[AXES])
{
    double sum = 0, inside = 1;
    for (int axis = X; axis < AXES; axis++) {
        for (int side = LOW; side < SIDES; side++)
            if (taps[axis].boundary[side] > 0)
                sum += inside * taps[axis].boundary[side] *
                       tile_contact(tile, axis, side, cell)->velocity[component];
        inside *= 1 - taps[axis].boundary[LOW] - taps[axis].boundary[HIGH];
    }
    return sum;
}

static void transfer_row(const struct flow_transfer *transfer, int component, int64_t j, int64_t k,
                         const double *from, double *to)
{
    enum site sites[AXES];
    for (int axis = X; axis < AXES; axis++)
        sites[axis] = component == PRESSURE ? CENTRAL : component == axis ? NORMAL : TANGENTIAL;
    struct taps taps[AXES] = {
        [Y] = taps_at(transfer, Y, sites[Y], j), [Z] = taps_at(transfer, Z, sites[Z], k)};
    for (int64_t i = transfer->target.first[X]; i < box_end(&transfer->target, X); i++) {
        taps[X] = taps_at(transfer, X, sites[X], i);
        double value = gather(&transfer->source, taps, from + component);
        if (transfer->boundary)
            value += from_boundary(transfer->boundary, taps, component, (int64_t[AXES]){i, j, k});
        double *target = &to[FLOW_WIDTH * box_offset(&transfer->target, i, j, k) + component];
        *target = transfer->add ? *target + value : value;
    }
}

void flow_transfer(const struct flow_transfer *transfer, const double *from, double *to)
{
    const struct box *target = &transfer->target;
    for (int64_t k = target->first[Z]; k < box_end(target, Z); k++)
        for (int64_t j = target->first[Y]; j < box_end(target, Y); j++)
            for (int component = 0; component < FLOW_WIDTH; component++)
                transfer_row(transfer, component, j, k, from, to);
}
