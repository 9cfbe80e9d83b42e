/* Surfaces are told from volumes, and only a large volume gets the narrow prolongation. */
#include "assembly/sparse/growth.h"
#include "mg/placement.h"
#include "mg/sparse/algebraic.h"
#include "mg/sparse/hierarchy.h"
#include "mg/sparse/sparse_level.h"
#include "support/inside.h"

struct lattice {
    int dimensions;
    int32_t side;
};

static int laplacian_row(const void *context, int local, int32_t place, int64_t *columns,
                         double *values)
{
    const struct lattice *lattice = context;
    int count = 0;
    for (int32_t axis = 0, stride = 1; axis < lattice->dimensions; axis++, stride *= lattice->side)
        for (int step = -1; step <= 1; step += 2)
            if (place / stride % lattice->side != (step < 0 ? 0 : lattice->side - 1)) {
                columns[count] = unknown_name(local, place + step * stride);
                values[count++] = -1;
            }
    columns[count] = unknown_name(local, place);
    values[count] = 2 * lattice->dimensions;
    return count + 1;
}

/* `inner_growth` is that of a row far from the boundary, where it is largest. */
static void check_lattice(struct lattice lattice, double inner_growth, int width)
{
    struct layout *layout = NULL;
    REQUIRE_OK(layout_create(inside_enter(), 1, &layout));
    layout->unknowns = 1;
    for (int axis = 0; axis < lattice.dimensions; axis++)
        layout->length[0] = layout->unknowns *= lattice.side;
    struct rows *rows = NULL;
    const struct row_source source = {.layout = layout,
                                      .symmetric = true,
                                      .longest = 7,
                                      .context = &lattice,
                                      .row = laplacian_row};
    REQUIRE_OK(algebraic_rows(&source, &rows));
    double growth = 0;
    REQUIRE_OK(rows_growth(rows, &growth));
    CHECK_AT_MOST(growth, inner_growth);
    CHECK_AT_LEAST(growth, 0.9 * inner_growth);

    struct method method = {.precision = CHOOSE_SINGLE};
    struct level *finest = NULL;
    REQUIRE_OK(placement_settle(&method, 1));
    REQUIRE_OK(hierarchy_create(rows, 1, &method, &finest));
    CHECK_EQUAL(sparse_level_of(finest)->transfer->prolongations[0].width, width);
    CHECK_EQUAL(sparse_level_of(finest)->tiles[0].bands.count, lattice.dimensions - 1);
    levels_destroy(finest);
    rows_destroy(rows);
    layout_destroy(layout);
    inside_leave();
}

static void the_width_follows_from_growth_and_size(void)
{
    check_lattice((struct lattice){2, 501}, 41.0 / 13, 3);
    check_lattice((struct lattice){3, 30}, 129.0 / 25, 3);
    check_lattice((struct lattice){3, 63}, 129.0 / 25, 2);
}

TEST_MAIN(TEST(the_width_follows_from_growth_and_size))
