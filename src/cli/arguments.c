#include "cli/arguments.h"

#include "io/error.h"
#include "io/number.h"
#include "text/spelling.h"
#include <stdlib.h>
#include <string.h>

const starmg_option program_options[OPTION_COUNT] = {
    [OPTION_GRID] = {"grid", "NXxNY[xNZ]", NULL, "Cells along each axis"},
    [OPTION_SIZE] = {"size", "LXxLY[xLZ]", "1", "The extent of the box"},
    [OPTION_WIDTHS] = {"widths", "V,V[,V]", NULL, "Cell widths along each axis, instead of --size"},
    [OPTION_COEFFICIENT] = {"coefficient", "V[,V[,V]]", "1", "K > 0, for all axes or for each"},
    [OPTION_SHIFT] = {"shift", "V", "0", "The shift s >= 0"},
    [OPTION_BC] = {"bc", "B[,B...]", "dirichlet",
                   "One condition for all faces, or one each for x-,x+,y-,y+,z-,z+: dirichlet[=G] "
                   "(u = G), neumann[=G] (K du/dn = G), robin=ALPHA[:G] (K du/dn + ALPHA u = G) or "
                   "periodic"},
    [OPTION_PER_VOLUME] = {"per-volume", NULL, NULL,
                           "Divide each equation by its cell's volume. The solution is the same, "
                           "but the residual is that of this unsymmetric form"},
    [OPTION_ELEMENTS] = {"elements", "DEPTH", NULL,
                         "The unit square or cube, with 3^DEPTH cells a side"},
    [OPTION_DIM] = {"dim", "2|3", "2", "Dimensions; an image brings its own"},
    [OPTION_MATERIAL] = {"material", "uniform|jump|skew|FILE", "uniform",
                         "K is 1, but for the contrast where x > 0.5 (jump) or in two of four "
                         "slanted quarters (skew). FILE is a .npy image of K, of any resolution"},
    [OPTION_CONTRAST] = {"contrast", "C", "1e-3",
                         "K in the second phase. Given with an image, it makes that a mask: K is C "
                         "in pixels of 0, and 1 in the others"},
    [OPTION_LOAD] = {"load", "edge|sine", "edge",
                     "edge is f = 0, with u = sin(pi x) [sin(pi z)] on y = 0 and 0 on the other "
                     "sides. sine has the solution sin(pi x) sin(pi y) [sin(pi z)] where K is 1"},
    [OPTION_BLOCK_SIZE] =
        {"block-size", "N", "1",
         "For a system such as elasticity: each N consecutive rows are the unknowns of one node"},
    [OPTION_NEAR_NULL] = {"near-null", "FILE[,FILE...]", NULL,
                          "Vectors that the matrix nearly annihilates, such as the rotations, a "
                          "column each. The block size implies the translations"},
    [OPTION_RHS] =
        {"rhs", "V|random", "1",
         "f for a grid, b for a matrix. For elements, f at the vertices with u = 0 on the "
         "boundary, instead of --load. Several columns are several systems. A PETSc "
         "matrix file may bring its own"},
    [OPTION_GUESS] = {"guess", "V", "0",
                      "Where the iteration starts: one column, or one for each system"},
    [OPTION_OUTPUT] = {"output", "FILE", NULL,
                       "Write the solution as .npy, .mtx, .txt or, for a grid or elements, .vtr. "
                       "With --adapt, .vtu holds the mesh itself"},
    [OPTION_PLOT] = {"plot", "FILE.svg", NULL, "Draw the convergence history, converged or not"},
    [OPTION_RANKS] = {"ranks", "N", "1", "The ranks to plan for"},
    [OPTION_JSON] = {"json", NULL, NULL, "Print the report as one JSON object"},
    [OPTION_HELP] = {"help", NULL, NULL, "Print this help"},
};

bool command_takes(enum command command, enum option option)
{
    if (command == COMMAND_PLAN)
        return option == OPTION_GRID || option >= OPTION_RANKS;
    return option != OPTION_RANKS;
}

/* The program's options, then the solver's. */
static const starmg_option *option_at(int index)
{
    return index < OPTION_COUNT ? &program_options[index] : starmg_option_at(index - OPTION_COUNT);
}

static starmg_status refuse_unknown(const char *word, const char *name, size_t length)
{
    struct spelling spelling = spelling_start(name, length);
    for (int i = 0; option_at(i); i++)
        spelling_consider(&spelling, option_at(i)->name);
    io_record("unknown option %.*s; ", (int)(name + length - word), word);
    if (*spelling.best)
        io_append("did you mean --%s?", spelling.best);
    else
        io_append("see starmg solve --help");
    return STARMG_BAD_INPUT;
}

/* Takes the option at words[*at], and its value. */
static starmg_status take_option(int count, char **words, int *at, struct arguments *arguments)
{
    const char *word = words[*at], *name = word + strspn(word, "-");
    const size_t length = strcspn(name, "=");
    int index = 0;
    const starmg_option *option;
    while ((option = option_at(index)) &&
           (strlen(option->name) != length || strncmp(option->name, name, length) != 0))
        index++;
    if (!option || name != word + 2)
        return refuse_unknown(word, name, length);

    const char *value = name[length] == '=' ? name + length + 1 : NULL;
    if (!option->argument) {
        if (value)
            return io_refuse("--%s takes no value", option->name);
        value = "";
    } else {
        if (!value && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
            value = words[++*at];
        if (!value || !*value)
            return io_refuse("--%s needs a value: %s", option->name, option->argument);
    }
    if (index < OPTION_COUNT) {
        arguments->given[index] = value;
        return STARMG_OK;
    }
    arguments->solver_values[index - OPTION_COUNT] = value;
    const starmg_status status = starmg_solver_set(NULL, option->name, value);
    return status == STARMG_OK ? status : io_fail(status, "%s", starmg_message());
}

/* That there is one problem, and no option of another kind of problem. */
static starmg_status check_problem(const struct arguments *arguments)
{
    const char *const *given = arguments->given;
    const char *mesh = given[OPTION_GRID] ? "--grid" : given[OPTION_ELEMENTS] ? "--elements" : NULL;
    if (!arguments->matrix && !mesh)
        return io_refuse("no problem given: name a matrix file, or use --grid or --elements; see "
                         "starmg solve --help");
    if (given[OPTION_GRID] && given[OPTION_ELEMENTS])
        return io_refuse("both --grid and --elements are given; choose one");
    if (arguments->matrix && mesh)
        return io_refuse("both %s and the matrix file '%s' are given; choose one", mesh,
                         arguments->matrix);
    for (int option = OPTION_BLOCK_SIZE; option < OPTION_RHS; option++)
        if (given[option] && mesh)
            return io_refuse("--%s describes a matrix, and cannot go with %s",
                             program_options[option].name, mesh);
    for (int option = 0; option < OPTION_BLOCK_SIZE; option++) {
        const bool of_grid = option < OPTION_ELEMENTS;
        if (given[option] && !given[of_grid ? OPTION_GRID : OPTION_ELEMENTS])
            return io_refuse("--%s describes %s, and cannot go with %s",
                             program_options[option].name, of_grid ? "a grid" : "elements",
                             mesh ? mesh : "a matrix file");
    }
    return STARMG_OK;
}

static starmg_status check_combination(enum command command, const struct arguments *arguments)
{
    const char *const *given = arguments->given;
    for (int option = 0; option < OPTION_COUNT; option++)
        if (given[option] && !command_takes(command, (enum option)option))
            return io_refuse("--%s is an option of starmg %s alone", program_options[option].name,
                             command == COMMAND_PLAN ? "solve" : "plan");
    if (command == COMMAND_PLAN && (arguments->matrix || !given[OPTION_GRID]))
        return io_refuse("starmg plan is for a grid: use --grid; see starmg plan --help");
    IO_TRY(check_problem(arguments));
    if (given[OPTION_LOAD] && given[OPTION_RHS])
        return io_refuse("--load and --rhs both set the right-hand side; choose one");
    if (given[OPTION_SIZE] && given[OPTION_WIDTHS])
        return io_refuse("--size and --widths both set the extent; choose one");
    return STARMG_OK;
}

starmg_status arguments_parse(enum command command, int count, char **words,
                              struct arguments *arguments)
{
    *arguments = (struct arguments){0};
    int solver_options = 0;
    while (starmg_option_at(solver_options))
        solver_options++;
    IO_TRY(IO_ALLOCATE("the command line", arguments->solver_values, solver_options));

    bool options_ended = false;
    for (int at = 0; at < count; at++) {
        if (!options_ended && strcmp(words[at], "--") == 0)
            options_ended = true;
        else if (!options_ended && words[at][0] == '-')
            IO_TRY(take_option(count, words, &at, arguments));
        else if (arguments->matrix)
            return io_refuse("both '%s' and '%s' are given as the matrix; a right-hand side goes "
                             "after --rhs",
                             arguments->matrix, words[at]);
        else
            arguments->matrix = words[at];
    }
    return check_combination(command, arguments);
}

void arguments_free(struct arguments *arguments)
{
    free(arguments->solver_values);
}

const char *arguments_value(const struct arguments *arguments, enum option option)
{
    const char *given = arguments->given[option];
    return given ? given : program_options[option].default_value;
}

bool arguments_have(const struct arguments *arguments, const char *name)
{
    for (int i = 0; starmg_option_at(i); i++)
        if (strcmp(starmg_option_at(i)->name, name) == 0)
            return arguments->solver_values[i] != NULL;
    return false;
}

starmg_status arguments_configure(const struct arguments *arguments, starmg_solver *solver)
{
    starmg_status status = STARMG_OK;
    for (int i = 0; starmg_option_at(i) && status == STARMG_OK; i++)
        if (arguments->solver_values[i])
            status =
                starmg_solver_set(solver, starmg_option_at(i)->name, arguments->solver_values[i]);
    return status;
}

bool arguments_is_number(const char *word, double *value)
{
    const char *end = io_parse_real(word, '.', value);
    return end && !*end;
}
