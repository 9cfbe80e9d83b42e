/* The words of starmg solve, a line each, and the values that describe a grid or elements. */
#include "cli/element_options.h"
#include "cli/grid_options.h"
#include "fuzz.h"
#include "io/error.h"
#include "mg/solver/options.h"
#include <math.h>
#include <string.h>

enum { MOST_WORDS = 32 };

const struct seed fuzz_seeds[] = {
    SEED("--grid\n4x5x6\n--size=1x2x.5\n--coefficient\nk.npy,2,1D3\n--shift\n0\n--per-volume"),
    SEED("--grid=8X8\n--widths\n1e307,w\n--bc\nperiodic,periodic,robin=2:1,Neumann=-1\n--json"),
    SEED("--elements\n3\n--dim\n3\n--material\nskew\n--contrast\n1e-3\n--load\nsine\n--adapt"),
    SEED("--rhs\n-2\n--near-null=a,b\n--block-size\n3\n--rtol\n1e-6\n--\na.mtx"),
    {0}};

/* The library's does this for a NULL solver, but would bring all the rest of the library with it.
 */
starmg_status starmg_solver_set(starmg_solver *solver, const char *name, const char *value)
{
    INSIST(!solver);
    struct method method = {0};
    return options_set(&method, name, value);
}

static bool is_positive(struct quantity quantity)
{
    return quantity.file ? *quantity.file : quantity.number > 0 && isfinite(quantity.number);
}

static starmg_status try_grid(const struct arguments *arguments)
{
    struct grid_options grid;
    const starmg_status status = grid_options_parse(arguments, &grid);
    INSIST(status != STARMG_OK || grid.dimensions == 2 || grid.dimensions == 3);
    for (int axis = 0; status == STARMG_OK && axis < grid.dimensions; axis++)
        INSIST(grid.cells[axis] > 0 && is_positive(grid.extents[axis]) &&
               is_positive(grid.coefficients[axis]));
    grid_options_free(&grid);
    return status;
}

static starmg_status try_elements(const struct arguments *arguments)
{
    struct element_options elements;
    IO_TRY(element_options_parse(arguments, &elements));
    INSIST(elements.depth > 0 && elements.contrast > 0 && !elements.pattern != !elements.image);
    return STARMG_OK;
}

bool fuzz_try(char *input, size_t size)
{
    (void)size;
    char *words[MOST_WORDS];
    int count = 0;
    while (input && count < MOST_WORDS)
        words[count++] = strsep(&input, "\n");
    io_record("%s", "");
    struct arguments arguments;
    starmg_status status = arguments_parse(COMMAND_SOLVE, count, words, &arguments);
    if (status == STARMG_OK && arguments.given[OPTION_GRID])
        status = try_grid(&arguments);
    if (status == STARMG_OK && arguments.given[OPTION_ELEMENTS])
        status = try_elements(&arguments);
    INSIST(status == STARMG_OK || (status == STARMG_BAD_INPUT && *io_message()));
    arguments_free(&arguments);
    io_take_warnings();
    return status == STARMG_OK;
}
