/* What the examples of flows share: their options, a box in slabs along z, VTK and the report. */
#ifndef STARMG_FLOW_EXAMPLE_H
#define STARMG_FLOW_EXAMPLE_H

#include "example.h"
#include <inttypes.h>
#include <starmg.h>

enum { U, V, W, P, PER_CELL };
enum { MOST_CELLS = 1 << 14 }; /* along an axis */

struct flow {
    int64_t cells[3];
    double *faces[3];
    bool periodic[3], shut[3]; /* shut: nothing passes the high face */
    int rank, ranks;
    int64_t first, layers; /* this rank's, along z */
    starmg_operator *op;
    starmg_solver *solver;
    double *x; /* with room for the next rank's first layer */
};

_Noreturn static inline void refuse(const char *what, const char *given)
{
    fprintf(stderr, "%s, not %s\n", what, given);
    exit(STARMG_BAD_INPUT);
}

static inline double read_number(const char *text, double above, double below, const char *rule)
{
    char *end = NULL;
    const double number = strtod(text, &end);
    if (end == text || *end || !(number > above && number < below))
        refuse(rule, text);
    return number;
}

/* Reads one number of cells, which `follower` must follow, and returns the text after that. */
static inline const char *read_cells(const char *text, char follower, int least, int64_t *cells)
{
    char *end = NULL;
    *cells = strtoll(text, &end, 10);
    return *end == follower && *cells >= least && *cells <= MOST_CELLS ? end + 1 : NULL;
}

/* Starts from the cells, and leaves the faces to be filled in. */
static inline void flow_allocate(struct flow *flow)
{
    check(starmg_start(MPI_COMM_WORLD));
    MPI_Comm_rank(MPI_COMM_WORLD, &flow->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &flow->ranks);
    const int64_t *cells = flow->cells;
    flow->ranks = flow->ranks < cells[2] ? flow->ranks : (int)cells[2];
    flow->first = cells[2] * flow->rank / flow->ranks;
    flow->layers =
        flow->rank < flow->ranks ? cells[2] * (flow->rank + 1) / flow->ranks - flow->first : 0;
    flow->x = zeros(PER_CELL * cells[0] * cells[1] * (flow->layers + 1), sizeof(double));
    for (int axis = 0; axis < 3; axis++)
        flow->faces[axis] = zeros(cells[axis] + 1, sizeof(double));
}

static inline void flow_create(struct flow *flow, double reynolds)
{
    const int64_t *cells = flow->cells;
    check(starmg_flow_create(MPI_COMM_WORLD, cells, (int64_t[]){0, 0, flow->first},
                             (int64_t[]){cells[0], cells[1], flow->layers}, &flow->op));
    check(starmg_flow_set_viscosity(flow->op, 1 / reynolds));
    for (int axis = 0; axis < 3; axis++) {
        double *widths = zeros(cells[axis], sizeof *widths);
        for (int64_t cell = 0; cell < cells[axis]; cell++)
            widths[cell] = flow->faces[axis][cell + 1] - flow->faces[axis][cell];
        check(starmg_grid_set_widths(flow->op, axis, 0, widths));
        free(widths);
        for (int side = 0; flow->periodic[axis] && side < 2; side++)
            check(starmg_flow_set_boundary(flow->op, 2 * axis + side, STARMG_FLOW_PERIODIC, NULL));
    }
}

static inline void flow_solve(struct flow *flow)
{
    const int64_t layer = PER_CELL * flow->cells[0] * flow->cells[1];
    double *force = zeros(layer * flow->layers, sizeof *force);
    check(starmg_solver_create(flow->op, &flow->solver));
    check(starmg_solve(flow->solver, force, flow->x));
    free(force);
    if (flow->layers > 0)
        MPI_Sendrecv(flow->x, (int)layer, MPI_DOUBLE,
                     flow->rank > 0 ? flow->rank - 1 : MPI_PROC_NULL, 0,
                     flow->x + layer * flow->layers, (int)layer, MPI_DOUBLE,
                     flow->rank + 1 < flow->ranks ? flow->rank + 1 : MPI_PROC_NULL, 0,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static inline double flow_at(const struct flow *flow, const int64_t cell[3], int component)
{
    const int64_t row = (cell[2] - flow->first) * flow->cells[1] + cell[1];
    return flow->x[PER_CELL * (row * flow->cells[0] + cell[0]) + component];
}

static inline double flow_centre(const struct flow *flow, int axis, int64_t cell)
{
    return (flow->faces[axis][cell] + flow->faces[axis][cell + 1]) / 2;
}

/* At the centre of a cell. */
static inline double flow_mean(const struct flow *flow, const int64_t cell[3], int component)
{
    const double low = flow_at(flow, cell, component);
    int64_t next[3] = {cell[0], cell[1], cell[2]};
    if (component == P)
        return low;
    if (++next[component] == flow->cells[component]) {
        if (!flow->periodic[component])
            return flow->shut[component] ? low / 2 : low;
        next[component] = 0;
    }
    return (low + flow_at(flow, next, component)) / 2;
}

/* Every rank counts the bytes, and the first writes them. */
struct output {
    MPI_File file;
    MPI_Offset offset;
    int rank, failed;
};

static inline void put_at(struct output *output, MPI_Offset offset, const void *data, size_t bytes)
{
    MPI_Status status;
    int written = 0;
    if (MPI_File_write_at(output->file, offset, data, (int)bytes, MPI_BYTE, &status) == MPI_SUCCESS)
        MPI_Get_count(&status, MPI_BYTE, &written);
    output->failed |= written != (int)bytes;
}

static inline void put_shared(struct output *output, const void *data, size_t bytes)
{
    if (output->rank == 0)
        put_at(output, output->offset, data, bytes);
    output->offset += (MPI_Offset)bytes;
}

static inline void put_field(struct output *output, const struct flow *flow, int first, int count)
{
    const int64_t *cells = flow->cells, row_bytes = cells[0] * count * (int64_t)sizeof(double);
    const int64_t bytes = row_bytes * cells[1] * cells[2];
    double *row = zeros(cells[0] * count, sizeof *row);
    put_shared(output, &bytes, sizeof bytes);
    for (int64_t k = flow->first; k < flow->first + flow->layers; k++)
        for (int64_t j = 0; j < cells[1]; j++) {
            for (int64_t i = 0; i < cells[0] * count; i++)
                row[i] = flow_mean(flow, (int64_t[]){i / count, j, k}, first + (int)(i % count));
            put_at(output, output->offset + (k * cells[1] + j) * row_bytes, row, (size_t)row_bytes);
        }
    output->offset += bytes;
    free(row);
}

static inline void put_header(struct output *output, const struct flow *flow)
{
    static const char *const before[] = {"<CellData Vectors=\"velocity\" Scalars=\"pressure\">\n",
                                         "", "</CellData>\n<Coordinates>\n", "", ""};
    static const char *const names[] = {"velocity", "pressure", "x", "y", "z"};
    const int64_t *cells = flow->cells, total = cells[0] * cells[1] * cells[2];
    const int64_t counts[] = {3 * total, total, cells[0] + 1, cells[1] + 1, cells[2] + 1};
    char extent[96], text[512];
    snprintf(extent, sizeof extent, "0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64, cells[0], cells[1],
             cells[2]);
    snprintf(text, sizeof text,
             "<?xml version=\"1.0\"?>\n<VTKFile type=\"RectilinearGrid\" version=\"1.0\" "
             "byte_order=\"%sEndian\" header_type=\"UInt64\">\n"
             "<RectilinearGrid WholeExtent=\"%s\">\n<Piece Extent=\"%s\">\n",
             __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little", extent, extent);
    put_shared(output, text, strlen(text));
    int64_t offset = 0;
    for (int i = 0; i < 5; offset += (counts[i++] + 1) * (int64_t)sizeof(double)) {
        snprintf(text, sizeof text,
                 "%s<DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" "
                 "format=\"appended\" offset=\"%" PRId64 "\"/>\n",
                 before[i], names[i], i == 0 ? 3 : 1, offset);
        put_shared(output, text, strlen(text));
    }
    const char *end =
        "</Coordinates>\n</Piece>\n</RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_";
    put_shared(output, end, strlen(end));
}

static inline const char *read_output(const char *path)
{
    const char *ending = strrchr(path, '.');
    if (!ending || strcmp(ending, ".vtr") != 0)
        refuse("--output takes the name of a .vtr file", path);
    return path;
}

/* The velocity and the pressure at the cells' centres, as a rectilinear grid for VTK. */
static inline void flow_write(const struct flow *flow, const char *path)
{
    struct output output = {.rank = flow->rank};
    if (MPI_File_open(MPI_COMM_WORLD, path, MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL,
                      &output.file) != MPI_SUCCESS) {
        fprintf(stderr, "cannot create %s\n", path);
        exit(STARMG_BAD_INPUT);
    }
    output.failed = MPI_File_set_size(output.file, 0) != MPI_SUCCESS;
    put_header(&output, flow);
    put_field(&output, flow, U, 3);
    put_field(&output, flow, P, 1);
    for (int axis = 0; axis < 3; axis++) {
        const int64_t bytes = (flow->cells[axis] + 1) * (int64_t)sizeof(double);
        put_shared(&output, &bytes, sizeof bytes);
        put_shared(&output, flow->faces[axis], (size_t)bytes);
    }
    const char *end = "\n</AppendedData>\n</VTKFile>\n";
    put_shared(&output, end, strlen(end));
    output.failed |= MPI_File_close(&output.file) != MPI_SUCCESS;
    MPI_Allreduce(MPI_IN_PLACE, &output.failed, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (output.failed) {
        fprintf(stderr, "cannot write all of %s\n", path);
        exit(STARMG_FAILURE);
    }
}

/* The mean reduction by the first five cycles. The pass of full multigrid before them gains far
 * more, so it is left out unless it is all there was. */
static inline double first_cycles_factor(const starmg_report *report)
{
    const int start = report->iterations > 1 && strstr(report->method, "cycle=fmg");
    const int cycles = report->iterations - start < 5 ? report->iterations - start : 5;
    const double ratio = report->history[start + cycles] / report->history[start];
    return cycles > 0 && isfinite(ratio) ? pow(ratio, 1.0 / cycles) : 1;
}

/* Writes the output if there is a path, prints the report with one figure, frees the flow, and
 * returns the program's exit status. */
static inline int flow_finish(struct flow *flow, const char *path, bool json, const char *key,
                              const char *label, double figure)
{
    const starmg_report *report = NULL;
    struct tally tally = {0};
    if (path)
        flow_write(flow, path);
    tally_add(&tally, flow->solver);
    check(starmg_solver_report(flow->solver, &report));

    const double factor = tally.iterations ? exp(tally.log_reduction / tally.iterations) : 1;
    if (flow->rank == 0 && json)
        printf("{\"converged\": %s, \"iterations\": %d, \"factor\": %.6f, \"first_five\": %.6f, "
               "\"%s\": %.7g}\n",
               tally.failures ? "false" : "true", tally.iterations, factor,
               first_cycles_factor(report), key, figure);
    const int status = tally.failures ? STARMG_NOT_CONVERGED : STARMG_OK;
    if (!json)
        tally_print(&tally, false);
    if (flow->rank == 0 && !json)
        printf("Factor of the first five cycles: %.3f\n%s: %.7g\n", first_cycles_factor(report),
               label, figure);
    check(starmg_solver_destroy(flow->solver));
    check(starmg_operator_destroy(flow->op));
    free(flow->x);
    for (int axis = 0; axis < 3; axis++)
        free(flow->faces[axis]);
    return status;
}

#endif
