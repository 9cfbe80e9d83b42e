/* scripts/option-reference makes the man page and doc/options.md from these texts. */
#include "cli/help.h"

#include "cli/arguments.h"
#include <stdio.h>
#include <string.h>

enum { HELP_COLUMN = 28, WIDTH = 80, LONGEST_TEXT = 1024 };

void help_program(void)
{
    puts("starmg solves elliptic problems by multigrid.\n"
         "\n"
         "Usage: starmg solve --grid NXxNY[xNZ] [OPTION...]\n"
         "       starmg solve --elements DEPTH [OPTION...]\n"
         "       starmg solve MATRIX [OPTION...]\n"
         "       starmg plan --grid NXxNY[xNZ] --ranks N [OPTION...]\n"
         "       starmg info [--json]\n"
         "       starmg solve --help, starmg plan --help\n"
         "       starmg --version\n"
         "\n"
         "plan tells what a solve would take on any number of ranks. info shows the\n"
         "instruction set, the workers and what StarPU was built with.\n"
         "\n"
         "Examples:\n"
         "  starmg solve --grid 256x256x256\n"
         "  starmg solve --grid 60x220x85 --coefficient k.npy --output u.vtr\n"
         "  starmg solve --elements 6 --material scan.npy --contrast 1e-3\n"
         "  mpirun -n 4 starmg solve A.mtx --rhs b.mtx --output x.npy");
}

static void print_wrapped(const char *text, int column)
{
    while (*text) {
        const int length = (int)strcspn(text, " ");
        if (column + 1 + length > WIDTH && column > HELP_COLUMN) {
            putchar('\n');
            column = 0;
        }
        const int gap = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        column += printf("%*s%.*s", gap, "", length, text);
        text += length + strspn(text + length, " ");
    }
    putchar('\n');
}

static void print_option(const starmg_option *option)
{
    int column = printf("  --%s", option->name);
    if (option->argument)
        column += printf(" %s", option->argument);
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    char text[LONGEST_TEXT];
    if (option->default_value && *option->default_value)
        snprintf(text, sizeof text, "%s (default: %s)", option->help, option->default_value);
    else
        snprintf(text, sizeof text, "%s", option->help);
    print_wrapped(text, column);
}

static void print_options(enum command command)
{
    for (int option = 0; option < OPTION_COUNT; option++) {
        if (!command_takes(command, (enum option)option))
            continue;
        if (option == OPTION_ELEMENTS)
            puts("\nElements:");
        if (option == OPTION_BLOCK_SIZE)
            puts("\nMatrix:");
        if (option == OPTION_RHS)
            puts("\nAll problems:");
        print_option(&program_options[option]);
    }
    puts("\nSolver (also read from the environment variable STARMG_OPTIONS):");
    for (int i = 0; starmg_option_at(i); i++)
        print_option(starmg_option_at(i));
}

void help_plan(void)
{
    puts("Usage: starmg plan --grid NXxNY[xNZ] --ranks N [OPTION...]\n"
         "\n"
         "Prints the levels, ranks, messages, memory and modelled time of an iteration on\n"
         "Poisson's equation, without allocating the problem.\n");
    print_options(COMMAND_PLAN);
}

void help_solve(void)
{
    puts("Usage: starmg solve --grid NXxNY[xNZ] [OPTION...]\n"
         "       starmg solve --elements DEPTH [OPTION...]\n"
         "       starmg solve MATRIX [OPTION...]\n"
         "\n"
         "Solves -div(K grad u) + s u = f by cell-centred finite volumes on a grid,\n"
         "-div(K grad u) = f by d-linear elements, or A x = b for a Matrix Market, PETSc\n"
         "binary or hypre IJ file. V is a number or a file: .npy, Matrix Market, PETSc,\n"
         "hypre IJ or text, with x running fastest. Any file may be gzipped.\n"
         "\n"
         "Grid:");
    print_options(COMMAND_SOLVE);
    puts("\nExit status: 0 converged; 1 not converged (the best iterate is still written);\n"
         "2 bad usage or input; 3 out of memory or another failure of the machine.");
}
