#include "assembly/flow/axes.h"
#include "runtime/memory.h"

static void add_tap(struct taps *taps, int64_t index, double weight)
{
    taps->index[taps->count] = index;
    taps->weight[taps->count++] = weight;
}

static double gap_at(const struct flow_axis *axis, int64_t face)
{
    return axis_centre(axis, face) - axis_centre(axis, face - 1);
}

/* The transpose of linear interpolation, for values per volume. */
static void restrict_face(const struct flow_axis *fine, int64_t face, struct taps *taps)
{
    const struct flow_axis *coarse = fine->coarser;
    const int64_t *first_child = fine->first_child, middle = first_child[face];
    add_tap(taps, middle, gap_at(fine, middle) / gap_at(coarse, face));
    for (int side = LOW; side < SIDES; side++) {
        const int64_t cell = wrap(face + side - 1, coarse->cells), outward = 2 * side - 1;
        if (first_child[cell + 1] - first_child[cell] == 1)
            continue;
        const double end = axis_face(coarse, face + outward);
        const double share =
            (end - axis_face(fine, middle + outward)) / (end - axis_face(coarse, face));
        add_tap(taps, middle + outward,
                share * gap_at(fine, middle + outward) / gap_at(coarse, face));
    }
}

static void go_down(struct flow_axis *fine, int64_t cell)
{
    const struct flow_axis *coarse = fine->coarser;
    struct taps mean = {0};
    for (int64_t child = fine->first_child[cell]; child < fine->first_child[cell + 1]; child++)
        add_tap(&mean, child,
                fine->widths[child] / (coarse->faces[cell + 1] - coarse->faces[cell]));
    for (int kind = RESTRICTION; kind <= INJECTION; kind++)
        fine->taps[kind][TANGENTIAL][cell] = fine->taps[kind][CENTRAL][cell] = mean;
    if (axis_has_unknown_face(coarse, cell)) {
        add_tap(&fine->taps[INJECTION][NORMAL][cell], fine->first_child[cell], 1);
        restrict_face(fine, cell, &fine->taps[RESTRICTION][NORMAL][cell]);
    }
}

static void prolong_face(const struct flow_axis *fine, int64_t cell, int64_t face,
                         struct taps *taps)
{
    const struct flow_axis *coarse = fine->coarser;
    const double high =
        (fine->faces[face] - coarse->faces[cell]) / (coarse->faces[cell + 1] - coarse->faces[cell]);
    for (int side = LOW; side < (high > 0 ? SIDES : HIGH); side++) {
        const double weight = side == HIGH ? high : 1 - high;
        if (axis_has_unknown_face(coarse, cell + side))
            add_tap(taps, cell + side, weight);
        else if (coarse->ends[side] != STARMG_FLOW_OUTFLOW)
            taps->boundary[side] = weight;
        else if (coarse->cells > 1)
            add_tap(taps, cell + 1 - side, weight);
    }
}

static void prolong_centre(const struct flow_axis *fine, enum site site, int64_t cell,
                           int64_t child, struct taps *taps)
{
    const struct flow_axis *coarse = fine->coarser;
    const double centre = axis_centre(coarse, cell), offset = axis_centre(fine, child) - centre;
    const int side = offset > 0;
    double share = 0;
    if (axis_has_unknown_face(coarse, cell + side)) {
        share = offset / (axis_centre(coarse, cell + 2 * side - 1) - centre);
        add_tap(taps, cell + 2 * side - 1, share);
    } else if (site == TANGENTIAL && coarse->ends[side] == STARMG_FLOW_VELOCITY) {
        share = taps->boundary[side] = offset / (coarse->faces[cell + side] - centre);
    }
    add_tap(taps, cell, 1 - share);
}

starmg_status flow_taps_create(struct flow_axis *fine)
{
    for (int kind = 0; kind < TRANSFER_KINDS; kind++)
        for (enum site site = 0; site < SITES; site++)
            TRY(ALLOCATE_ZEROED(fine->taps[kind][site],
                                kind == PROLONGATION ? fine->cells : fine->coarser->cells));
    struct taps **up = fine->taps[PROLONGATION];
    for (int64_t cell = 0; cell < fine->coarser->cells; cell++) {
        go_down(fine, cell);
        for (int64_t child = fine->first_child[cell]; child < fine->first_child[cell + 1];
             child++) {
            if (axis_has_unknown_face(fine, child))
                prolong_face(fine, cell, child, &up[NORMAL][child]);
            prolong_centre(fine, TANGENTIAL, cell, child, &up[TANGENTIAL][child]);
            prolong_centre(fine, CENTRAL, cell, child, &up[CENTRAL][child]);
        }
    }
    return STARMG_OK;
}
