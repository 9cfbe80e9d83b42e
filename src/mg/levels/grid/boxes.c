#include "mg/levels/grid/boxes.h"
#include "mg/levels/grid/partition.h"
#include "runtime/memory.h"
#include <inttypes.h>

static starmg_status read_cells(const struct grid_arguments *given, struct grid_input *input)
{
    if (!given->first != !given->count)
        return fail(STARMG_BAD_INPUT, "only one of first and count is NULL");
    TRY(grid_inner_cells(given->dimensions, given->cells, input->cells));
    input->dimensions = given->dimensions;
    const int64_t shape[] = {input->cells[X], input->cells[Y], input->cells[Z], given->dimensions,
                             !given->first};
    return team_check_alike(input->team, shape, sizeof shape,
                            "grids, or only some were given boxes");
}

static starmg_status read_boxes(const struct grid_arguments *given, struct grid_input *input)
{
    struct team *team = input->team;
    struct box mine = {.count = {1, 1, 1}};
    for (int axis = 0; axis < given->dimensions; axis++) {
        const int64_t first = given->first[axis];
        const int64_t count = given->count[axis];
        if (count < 0 || (count > 0 && (first < 0 || first > given->cells[axis] - count)))
            return fail(STARMG_BAD_INPUT,
                        "the box of rank %d, %" PRId64 " cells from %" PRId64
                        " along %c, is outside the grid's %" PRId64,
                        team->member, count, first, "xyz"[axis], given -> cells[axis]);
        mine.first[inner_axis(given->dimensions, axis)] = count > 0 ? first : 0;
        mine.count[inner_axis(given->dimensions, axis)] = count;
    }
    TRY(team_gather(team, &mine, sizeof mine, input->boxes));
    double missing = (double)(input->cells[X] * input->cells[Y] * input->cells[Z]);
    for (int rank = 0; rank < team->size; rank++) {
        const struct box common = box_intersection(&mine, &input->boxes[rank]);
        if (rank != team->member && box_size(&common) > 0)
            return fail(STARMG_BAD_INPUT, "the boxes of ranks %d and %d overlap", team->member,
                        rank);
        missing -= (double)box_size(&input->boxes[rank]);
    }
    return missing > 0 ? fail(STARMG_BAD_INPUT,
                              "the ranks' boxes leave %.0f cells of the grid uncovered", missing)
                       : STARMG_OK;
}

starmg_status boxes_read(starmg_operator *op, const struct grid_arguments *given,
                         struct grid_input *input)
{
    op->grid = input;
    input->team = op->team;
    TRY(read_cells(given, input));
    op->dimensions = input->dimensions;
    TRY(ALLOCATE(input->boxes, op->team->size));
    TRY(given->first ? read_boxes(given, input)
                     : partition_default_boxes(input->cells, op->team->size, input->boxes));
    op->local_unknowns = box_size(input_box(input));
    return STARMG_OK;
}

starmg_status boxes_fill_unit_box(struct grid_input *input)
{
    for (int axis = X; axis < AXES; axis++) {
        TRY(ALLOCATE(input->widths[axis], input->cells[axis]));
        for (int64_t cell = 0; cell < input->cells[axis]; cell++)
            input->widths[axis][cell] = 1 / (double)input->cells[axis];
    }
    return STARMG_OK;
}

starmg_status starmg_grid_box(const starmg_operator *grid, int64_t first[], int64_t count[])
{
    DEFAULT_FLOATING_POINT();
    if (!grid)
        return fail(STARMG_BAD_INPUT, "the grid is NULL");
    const struct grid_input *input = grid->grid;
    if (!input)
        return fail(STARMG_BAD_INPUT,
                    "this call is for an operator on a box of cells, but the operator is a %s",
                    grid->kind->name);
    if (!first || !count)
        return fail(STARMG_BAD_INPUT, "first or count is NULL");
    for (int axis = 0; axis < input->dimensions; axis++) {
        first[axis] = input_box(input)->first[inner_axis(input->dimensions, axis)];
        count[axis] = input_box(input)->count[inner_axis(input->dimensions, axis)];
    }
    return STARMG_OK;
}

starmg_status boxes_tile(const struct grid_input *input, const bool periodic[AXES],
                         const struct method *method, struct tiled_grid *grid)
{
    TRY(partition_finest(input->cells, periodic, method, input->boxes, input->team, &grid->tiling));
    TRY(layout_create(input->team, tiling_total(grid->tiling), &grid->layout));
    tiled_grid_measure(grid);
    for (int local = 0; local < grid->layout->count; local++)
        if (grid->layout->length[local] > INT32_MAX / 2)
            return fail(STARMG_BAD_INPUT,
                        "a tile would have more than 2^30 cells: ask for more tiles");
    return STARMG_OK;
}

/* The places of a part's values in the array of a box, which the caller holds transposed. */
static struct selection list_transposed(struct box held, const struct box *part, int other,
                                        int width, int32_t *list)
{
    const struct box given = box_transposed(held, other);
    const int64_t strides[AXES] = {1, given.count[X], given.count[X] * given.count[Y]};
    const int64_t along_x = strides[other], along_y = strides[transposed_axis(Y, other)],
                  along_z = strides[transposed_axis(Z, other)];
    int64_t count = 0;
    for (int64_t k = part->first[Z]; k < box_end(part, Z); k++)
        for (int64_t j = part->first[Y]; j < box_end(part, Y); j++) {
            const int64_t row = (k - held.first[Z]) * along_z + (j - held.first[Y]) * along_y;
            for (int64_t i = part->first[X] / width; i < box_end(part, X) / width; i++)
                for (int value = 0; value < width; value++)
                    list[count++] =
                        (int32_t)((row + (i - held.first[X]) * along_x) * width + value);
        }
    return selection_list(list, count);
}

/* A list goes only with another, or with a run. */
static struct selection list_part(const struct box *tile, const struct box *part, int32_t *list)
{
    return box_size(part) == box_size(tile) ? selection_run(0, box_size(tile))
                                            : list_transposed(*tile, part, X, 1, list);
}

struct linker {
    struct links links;
    int32_t *lists;
};

static starmg_status link_boxes(const struct grid_input *input, const struct tiled_grid *grid,
                                int width, struct linker *linker)
{
    int64_t values = 0;
    for (int local = 0; input->transposed != X && local < grid->layout->count; local++)
        values += grid->layout->length[local];
    TRY(ALLOCATE(linker->lists, 2 * values));
    int32_t *list = linker->lists;
    for (int local = 0; local < grid->layout->count; local++) {
        const struct box tile = tiled_grid_box(grid, local);
        for (int rank = 0; rank < input->team->size; rank++) {
            const struct box held = box_widened(input->boxes[rank], width);
            const struct box common = box_intersection(&tile, &held);
            if (box_size(&common) == 0)
                continue;
            struct link link = {rank, local, box_selection(&held, &common),
                                box_selection(&tile, &common)};
            if (input->transposed != X) {
                link.from =
                    list_transposed(input->boxes[rank], &common, input->transposed, width, list);
                link.to = list_part(&tile, &common, list + values);
                list += box_size(&common);
            }
            TRY(links_add(&linker->links, link));
        }
    }
    return STARMG_OK;
}

starmg_status boxes_port(const struct grid_input *input, const struct tiled_grid *grid, int width,
                         struct port **port)
{
    struct linker linker = {0};
    starmg_status status = link_boxes(input, grid, width, &linker);
    if (status == STARMG_OK)
        status = port_create(grid->layout, width * box_size(input_box(input)), linker.links.items,
                             linker.links.count, port);
    FREE_ALL(linker.links.items, linker.lists);
    return status;
}
