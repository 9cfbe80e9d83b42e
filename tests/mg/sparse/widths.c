/* Only a large level gets the narrow prolongation, and it keeps its weights just once. */
#include "assembly/sparse/row_source.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/sparse/sparse_level.h"
#include "support/inside.h"

struct box_grid {
    int dimensions;
    int32_t side;
};

static int laplacian_row(const void *context, int local, int32_t place, int64_t *columns,
                         double *values)
{
    const struct box_grid *box_grid = context;
    int count = 0;
    for (int32_t axis = 0, stride = 1; axis < box_grid->dimensions;
         axis++, stride *= box_grid->side)
        for (int step = -1; step <= 1; step += 2)
            if (place / stride % box_grid->side != (step < 0 ? 0 : box_grid->side - 1)) {
                columns[count] = unknown_name(local, place + step * stride);
                values[count++] = -1;
            }
    columns[count] = unknown_name(local, place);
    values[count] = 2 * box_grid->dimensions;
    return count + 1;
}

static void check_box_grid(struct box_grid box_grid, int width)
{
    struct layout *layout = NULL;
    REQUIRE_OK(layout_create(inside_enter(), 1, &layout));
    layout->unknowns = 1;
    for (int axis = 0; axis < box_grid.dimensions; axis++)
        layout->length[0] = layout->unknowns *= box_grid.side;
    struct rows *rows = NULL;
    const struct row_source source = {.layout = layout,
                                      .symmetric = true,
                                      .longest = 7,
                                      .context = &box_grid,
                                      .row = laplacian_row};
    REQUIRE_OK(rows_from_source(&source, &rows));

    struct method method = {.precision = CHOOSE_SINGLE};
    struct level *finest = NULL;
    REQUIRE_OK(placement_settle(&method, 1));
    struct setup setup = {&method, .chosen = method};
    struct stage stage = stage_first(&setup, &finest, NULL);
    stage.rows = rows;
    REQUIRE_OK(sparse_hierarchy_descend(&stage, STARMG_OK));
    CHECK_EQUAL(finest->algebraic->transfer->prolongations[0].width, width);
    CHECK(finest->algebraic->transfer->is_shed);
    CHECK_EQUAL(((struct sparse_level *)finest)->tiles[0].bands.count, box_grid.dimensions);
    hierarchy_destroy(finest);

    layout_destroy(layout);
    inside_leave();
}

static void the_width_follows_from_the_size(void)
{
    check_box_grid((struct box_grid){2, 101}, 2);
    check_box_grid((struct box_grid){3, 21}, 3);
    check_box_grid((struct box_grid){3, 22}, 2);
}

TEST_MAIN(TEST(the_width_follows_from_the_size))
