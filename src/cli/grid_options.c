#include "cli/grid_options.h"

#include "io/error.h"
#include "io/number.h"
#include "text/spelling.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_ITEMS = 6 };

struct list {
    const char *name, *text; /* the option, and its value as typed */
    int count;               /* may exceed the items kept */
    char *items[MOST_ITEMS];
};

static starmg_status split(const struct arguments *arguments, enum option option,
                           const char *separators, struct grid_options *grid, struct list *list)
{
    *list = (struct list){program_options[option].name, arguments_value(arguments, option), 0, {0}};
    char *rest = grid->copies[option] = strdup(list->text);
    if (!rest)
        return io_fail(STARMG_FAILURE, "out of memory");
    for (char *item; (item = strsep(&rest, separators)); list->count++) {
        item += strspn(item, " ");
        if (!*item)
            return io_refuse("--%s %s: a part is empty; expected %s", list->name, list->text,
                             program_options[option].argument);
        if (list->count < MOST_ITEMS)
            list->items[list->count] = item;
    }
    return STARMG_OK;
}

/* Repeats a single item to make `count` of them. */
static starmg_status spread(struct list *list, int count, const char *each)
{
    if (list->count != 1 && list->count != count)
        return io_refuse("--%s %s has %d parts; give 1, or %d: one for each %s", list->name,
                         list->text, list->count, count, each);
    for (; list->count < count; list->count++)
        list->items[list->count] = list->items[0];
    return STARMG_OK;
}

starmg_status quantity_parse(enum option option, const char *word, struct quantity *quantity)
{
    *quantity = (struct quantity){0};
    if (!arguments_is_number(word, &quantity->number))
        *quantity = (struct quantity){.file = word};
    else if (!isfinite(quantity->number))
        return io_refuse("--%s: '%s' is %s", program_options[option].name, word,
                         isnan(quantity->number) ? "NaN" : "infinite");
    return STARMG_OK;
}

static starmg_status parse_cells(const struct arguments *arguments, struct grid_options *grid)
{
    struct list list;
    IO_TRY(split(arguments, OPTION_GRID, "xX", grid, &list));
    bool valid = list.count == 2 || list.count == 3;
    for (int axis = 0; valid && axis < list.count; axis++) {
        const char *end = io_parse_count(list.items[axis], &grid->cells[axis]);
        valid = end && !*end && grid->cells[axis] > 0;
    }
    if (!valid)
        return io_refuse("--grid %s: expected 2 or 3 positive whole numbers, as in 64x64x32",
                         list.text);
    grid->dimensions = list.count;
    return STARMG_OK;
}

static starmg_status parse_per_axis(const struct arguments *arguments, enum option option,
                                    struct grid_options *grid, struct quantity quantities[])
{
    struct list list;
    IO_TRY(split(arguments, option, option == OPTION_SIZE ? "xX" : ",", grid, &list));
    IO_TRY(spread(&list, grid->dimensions, "axis"));
    for (int axis = 0; axis < grid->dimensions; axis++) {
        struct quantity *quantity = &quantities[axis];
        IO_TRY(quantity_parse(option, list.items[axis], quantity));
        if (quantity->file ? option == OPTION_SIZE : quantity->number <= 0)
            return io_refuse("--%s %s: '%s' is not a positive number", list.name, list.text,
                             list.items[axis]);
        if (option == OPTION_WIDTHS)
            quantity->number *= (double)grid->cells[axis];
    }
    return STARMG_OK;
}

static starmg_status parse_kind(const char *item, size_t length, starmg_boundary *kind)
{
    static const char *const names[] = {[STARMG_DIRICHLET] = "dirichlet",
                                        [STARMG_NEUMANN] = "neumann",
                                        [STARMG_ROBIN] = "robin",
                                        [STARMG_PERIODIC] = "periodic"};
    struct spelling spelling = spelling_start(item, length);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        *kind = (starmg_boundary)i;
        if (strlen(names[i]) == length && strncasecmp(item, names[i], length) == 0)
            return STARMG_OK;
        spelling_consider(&spelling, names[i]);
    }
    io_record("--bc: unknown condition '%.*s'; ", (int)length, item);
    if (*spelling.best)
        io_append("did you mean %s?", spelling.best);
    else
        io_append("use dirichlet[=G], neumann[=G], robin=ALPHA[:G] or periodic");
    return STARMG_BAD_INPUT;
}

static starmg_status parse_boundary(const char *item, struct boundary *boundary)
{
    const size_t length = strcspn(item, "=");
    IO_TRY(parse_kind(item, length, &boundary->kind));
    const char *rest = item + length;
    if (boundary->kind == STARMG_PERIODIC && *rest)
        return io_refuse("--bc %s: periodic takes no value", item);
    if (boundary->kind == STARMG_ROBIN) {
        rest = *rest ? io_parse_real(rest + 1, '.', &boundary->alpha) : NULL;
        if (!rest || (*rest && *rest != ':') || !isfinite(boundary->alpha) || boundary->alpha < 0)
            return io_refuse("--bc %s: expected robin=ALPHA[:G] with ALPHA >= 0, for "
                             "K du/dn + ALPHA u = G",
                             item);
    }
    if (*rest && !(arguments_is_number(rest + 1, &boundary->value) && isfinite(boundary->value)))
        return io_refuse("--bc %s: '%s' is not a finite number", item, rest + 1);
    return STARMG_OK;
}

static starmg_status parse_boundaries(const struct arguments *arguments, struct grid_options *grid)
{
    struct list list;
    IO_TRY(split(arguments, OPTION_BC, ",", grid, &list));
    IO_TRY(spread(&list, 2 * grid->dimensions, "face"));
    for (int face = 0; face < 2 * grid->dimensions; face++)
        IO_TRY(parse_boundary(list.items[face], &grid->boundaries[face]));
    for (int axis = 0; axis < grid->dimensions; axis++)
        if ((grid->boundaries[2 * axis].kind == STARMG_PERIODIC) !=
            (grid->boundaries[2 * axis + 1].kind == STARMG_PERIODIC))
            return io_refuse("--bc: periodic must be on both faces of the %c axis", "xyz"[axis]);
    return STARMG_OK;
}

starmg_status grid_options_parse(const struct arguments *arguments, struct grid_options *grid)
{
    *grid = (struct grid_options){.per_volume = arguments->given[OPTION_PER_VOLUME] != NULL};
    const enum option extent = arguments->given[OPTION_WIDTHS] ? OPTION_WIDTHS : OPTION_SIZE;
    IO_TRY(parse_cells(arguments, grid));
    IO_TRY(parse_per_axis(arguments, extent, grid, grid->extents));
    IO_TRY(parse_per_axis(arguments, OPTION_COEFFICIENT, grid, grid->coefficients));
    IO_TRY(quantity_parse(OPTION_SHIFT, arguments_value(arguments, OPTION_SHIFT), &grid->shift));
    return parse_boundaries(arguments, grid);
}

void grid_options_free(struct grid_options *grid)
{
    for (int option = 0; option < OPTION_COUNT; option++)
        free(grid->copies[option]);
}
