#include "cli/plot.h"

#include "io/writer.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* In pixels, from the top left. */
enum { WIDTH = 760, HEIGHT = 460, LEFT = 80, RIGHT = 570, TOP = 50, BOTTOM = 400, KEY = 590 };
enum { KEY_SPACING = 20, MOST_TICKS = 10, MOST_DOTS = 60 };

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
enum { COLOURS = sizeof colours / sizeof *colours };

/* Residuals that a logarithmic axis has no place for sit on its ends. */
static const char zero_shape[] = "m-5 -4h10l-5 9z", not_finite_shape[] = "m-4 -4l8 8m0 -8l-8 8";

struct axis {
    double first, last, step;
};

struct plot {
    struct io_writer file;
    const struct results *results;
    struct axis iterations, decades;
    bool has_zero, has_not_finite;
    int keys;
};

static bool has_logarithm(double value)
{
    return value > 0 && isfinite(value);
}

/* From tick to tick around the range, with a step of 1, 2 or 5 times a power of ten. */
static struct axis axis_around(double least, double most)
{
    double step = 1;
    for (int i = 0; most - least > MOST_TICKS * step; i++)
        step *= i % 3 == 1 ? 2.5 : 2;
    struct axis axis = {floor(least / step) * step, ceil(most / step) * step, step};
    axis.last = fmax(axis.last, axis.first + step);
    return axis;
}

static void find_axes(struct plot *plot)
{
    double least = INFINITY, most = -INFINITY;
    for (int64_t s = 0; s < plot->results->count; s++) {
        const struct outcome *system = &plot->results->systems[s];
        for (int i = -1; i <= system->iterations; i++) {
            const double value = i < 0 ? system->tolerance : system->history[i];
            if (has_logarithm(value)) {
                least = fmin(least, log10(value));
                most = fmax(most, log10(value));
            }
            plot->has_zero |= i >= 0 && value == 0;
            plot->has_not_finite |= i >= 0 && !isfinite(value);
        }
    }
    if (least > most)
        least = most = 0;
    /* The margins keep the lowest line off the frame, and the marks on it apart from numbers. */
    plot->decades = axis_around(least - 0.5, plot->has_not_finite ? most + 0.5 : fmax(most, 0));
    plot->iterations = axis_around(0, results_worst(plot->results).iterations);
}

static double x_of(const struct plot *plot, double iteration)
{
    return LEFT + (RIGHT - LEFT) * iteration / plot->iterations.last;
}

static double y_of_decade(const struct plot *plot, double decade)
{
    const struct axis *axis = &plot->decades;
    return BOTTOM - (BOTTOM - TOP) * (decade - axis->first) / (axis->last - axis->first);
}

static double y_of(const struct plot *plot, double residual)
{
    if (has_logarithm(residual))
        return y_of_decade(plot, log10(residual));
    return residual == 0 ? BOTTOM : TOP;
}

static int steps_of(struct axis axis)
{
    return (int)lround((axis.last - axis.first) / axis.step);
}

static void draw_axes(struct plot *plot)
{
    struct io_writer *file = &plot->file;
    for (int tick = 0; tick <= steps_of(plot->iterations); tick++) {
        const double iteration = tick * plot->iterations.step, x = x_of(plot, iteration);
        io_print(file, "<path d='M%.1f %dV%d' stroke='#ddd'/>\n", x, TOP, BOTTOM + 5);
        io_print(file, "<text x='%.1f' y='%d' text-anchor='middle'>%.0f</text>\n", x, BOTTOM + 22,
                 iteration);
    }
    for (int tick = 0; tick <= steps_of(plot->decades); tick++) {
        const double decade = plot->decades.first + tick * plot->decades.step;
        const double y = y_of_decade(plot, decade);
        io_print(file, "<path d='M%d %.1fH%d' stroke='#ddd'/>\n", LEFT - 5, y, RIGHT);
        io_print(file, "<text x='%d' y='%.1f' text-anchor='end'>1e%d</text>\n", LEFT - 9, y + 4,
                 (int)decade);
    }
    io_print(file, "<path d='M%d %dH%dV%dH%dz' fill='none' stroke='#444'/>\n", LEFT, TOP, RIGHT,
             BOTTOM, LEFT);
    io_print(file, "<text x='%d' y='%d' text-anchor='middle'>iteration</text>\n",
             (LEFT + RIGHT) / 2, BOTTOM + 45);
    io_print(file,
             "<text transform='translate(22 %d) rotate(-90)' text-anchor='middle'>"
             "|b - A x| / |b|</text>\n",
             (TOP + BOTTOM) / 2);
}

/* Too many systems for a colour each are told apart by their verdict. */
static const char *colour_of(const struct results *results, int64_t system)
{
    return colours[results->count <= COLOURS ? system : !results->systems[system].converged];
}

static void draw_mark(struct plot *plot, double x, double y, double residual)
{
    if (has_logarithm(residual))
        io_print(&plot->file, "<circle cx='%.1f' cy='%.1f' r='2'/>\n", x, y);
    else
        io_print(&plot->file, "<path class='%s' d='M%.1f %.1f%s'/>\n",
                 residual == 0 ? "zero" : "not-finite", x, y,
                 residual == 0 ? zero_shape : not_finite_shape);
}

/* Points within half a pixel of the one before are left out, which keeps long histories small. */
static void draw_history(struct plot *plot, const struct outcome *system, const char *colour)
{
    io_print(&plot->file, "<g class='history' stroke='%s' fill='%s' stroke-width='1.5'>\n", colour,
             colour);
    io_print(&plot->file, "<polyline fill='none' stroke-linejoin='round' points='");
    double last_x = -1, last_y = -1;
    for (int i = 0; i <= system->iterations; i++) {
        const double x = x_of(plot, i), y = y_of(plot, system->history[i]);
        if (i < system->iterations && hypot(x - last_x, y - last_y) < 0.5)
            continue;
        io_print(&plot->file, "%s%.1f,%.1f", i ? " " : "", x, y);
        last_x = x;
        last_y = y;
    }
    io_print(&plot->file, "'/>\n");
    for (int i = 0; i <= system->iterations; i++) {
        const double residual = system->history[i];
        if (plot->iterations.last <= MOST_DOTS || i == system->iterations ||
            !has_logarithm(residual))
            draw_mark(plot, x_of(plot, i), y_of(plot, residual), residual);
    }
    io_print(&plot->file, "</g>\n");
}

/* Starts a line of the legend, whose text the caller ends. */
static void start_key(struct plot *plot, const char *shape, const char *colour, bool dashed)
{
    const int y = TOP + 6 + KEY_SPACING * plot->keys++;
    io_print(&plot->file, "<path d='M%d %d%s' stroke='%s' fill='%s' stroke-width='1.5'%s/>\n",
             KEY + 10, y, shape, colour, colour, dashed ? " stroke-dasharray='6 4'" : "");
    io_print(&plot->file, "<text x='%d' y='%d'>", KEY + 28, y + 4);
}

static const char line_shape[] = "m-10 0h20";

/* With atol, systems of different |b| have different tolerances. */
static void draw_tolerances(struct plot *plot)
{
    const struct results *results = plot->results;
    const double first = results->systems[0].tolerance;
    bool alike = true, drawn = false;
    for (int64_t s = 1; s < results->count; s++)
        alike = alike && results->systems[s].tolerance == first;
    for (int64_t s = 0; s < (alike ? 1 : results->count); s++) {
        if (!has_logarithm(results->systems[s].tolerance))
            continue;
        io_print(&plot->file,
                 "<path class='tolerance' d='M%d %.1fH%d' stroke='%s' stroke-dasharray='6 4'/>\n",
                 LEFT, y_of(plot, results->systems[s].tolerance), RIGHT,
                 alike ? "#444" : colour_of(results, s));
        drawn = true;
    }
    if (!drawn)
        return;
    start_key(plot, line_shape, "#444", true);
    if (alike)
        io_print(&plot->file, "tolerance %.3g</text>\n", first);
    else
        io_print(&plot->file, "tolerances</text>\n");
}

static int64_t count_converged(const struct results *results)
{
    int64_t count = 0;
    for (int64_t s = 0; s < results->count; s++)
        count += results->systems[s].converged;
    return count;
}

static void draw_keys(struct plot *plot)
{
    const struct results *results = plot->results;
    for (int64_t s = 0; results->count > 1 && results->count <= COLOURS && s < results->count;
         s++) {
        start_key(plot, line_shape, colours[s], false);
        io_print(&plot->file, "system %" PRId64 "%s</text>\n", s + 1,
                 results->systems[s].converged ? "" : " (failed)");
    }
    for (int failed = 0; results->count > COLOURS && failed < 2; failed++) {
        start_key(plot, line_shape, colours[failed], false);
        io_print(&plot->file, "%sconverged</text>\n", failed ? "not " : "");
    }
    if (plot->has_zero) {
        start_key(plot, zero_shape, "#444", false);
        io_print(&plot->file, "exactly 0</text>\n");
    }
    if (plot->has_not_finite) {
        start_key(plot, not_finite_shape, "#444", false);
        io_print(&plot->file, "not finite</text>\n");
    }
}

static void draw_title(struct plot *plot)
{
    const struct results *results = plot->results;
    const struct outcome worst = results_worst(results);
    io_print(&plot->file, "<text x='%d' y='%d' font-size='15'>", LEFT, TOP - 20);
    if (results->count > 1)
        io_print(&plot->file, "%" PRId64 " of %" PRId64 " systems converged",
                 count_converged(results), results->count);
    else
        io_print(&plot->file, "%s %d iteration%s, relative residual %.2e",
                 worst.converged ? "Converged in" : "NOT converged after", worst.iterations,
                 worst.iterations == 1 ? "" : "s", worst.residual);
    io_print(&plot->file, "</text>\n");
}

starmg_status plot_check(const char *path)
{
    const char *ending = strrchr(path, '.');
    if (!ending || strcasecmp(ending, ".svg") != 0)
        return io_refuse("--plot %s: a plot is SVG, so its name must end in .svg", path);
    struct io_sink sink;
    IO_TRY(io_sink_open(MPI_COMM_WORLD, path, &sink));
    return io_sink_close(&sink, false);
}

starmg_status plot_write(const char *path, const struct results *results)
{
    struct plot plot = {.results = results};
    find_axes(&plot);
    IO_TRY(io_sink_open(MPI_COMM_WORLD, path, &plot.file.sink));
    io_print(&plot.file,
             "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
             "font-family='sans-serif' font-size='13'>\n"
             "<rect width='100%%' height='100%%' fill='white'/>\n",
             WIDTH, HEIGHT, WIDTH, HEIGHT);
    draw_title(&plot);
    draw_axes(&plot);
    draw_tolerances(&plot);
    for (int64_t s = 0; s < results->count; s++)
        draw_history(&plot, &results->systems[s], colour_of(results, s));
    draw_keys(&plot);
    io_print(&plot.file, "</svg>\n");
    return io_sink_close(&plot.file.sink, true);
}
