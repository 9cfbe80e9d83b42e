/* The boundary layer on a flat plate at yaw, after Llorente. The plate covers 0 < x < 1 of the
 * plane z = 0, which is one of symmetry before and behind it, and the span y is periodic. The box
 * starts one length upstream, is open one length above, and ends two lengths behind the plate. */
#include "flow_example.h"

static const char usage[] = "the options are --grid NXxNYxNZ, --reynolds RE, --yaw DEGREES, "
                            "--output FILE.vtr and --json";

static const double upstream = 1, downstream = 2, height = 1;

struct stream {
    double velocity[3]; /* of length 1 */
    double reynolds;
};

/* The leading term of Goldstein's far wake, which carries Blasius' drag. On a swept plate both
 * components have the profile of the flow across the edges, whose wake starts near mid-plate. */
static void wake(void *context, const double point[3], double velocity[3])
{
    const struct stream *stream = context;
    const double age = 0.5 + downstream, reynolds = stream->reynolds * stream->velocity[0];
    const double defect =
        0.664 / sqrt(M_PI * age) * exp(-reynolds * point[2] * point[2] / (4 * age));
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = (1 - defect) * stream->velocity[axis];
}

/* Faces from `edge` on, in steps of `step` through the array, whose cells start about `width` wide
 * and grow to cover `length`. */
static void grow_from(double *edge, int step, int64_t cells, double width, double length)
{
    double low = 1e-3, high = 40;
    for (int i = 0; i < 60; i++) {
        const double rate = (low + high) / 2;
        *(length * expm1(rate / (double)cells) / expm1(rate) > width ? &low : &high) = rate;
    }
    for (int64_t face = 1; face <= cells; face++)
        edge[step * face] =
            *edge + step * length * expm1(low * (double)face / (double)cells) / expm1(low);
}

/* Half the cells along x lie on the plate, and crowd at its edges. Those along z follow the
 * thickness of the boundary layer. */
static void place_faces(struct flow *flow, const struct stream *stream, int64_t before, int64_t on)
{
    const int64_t *cells = flow->cells;
    double *plate = flow->faces[0] + before;
    for (int64_t face = 0; face <= on; face++) {
        const double share = (double)face / (double)on;
        plate[face] = share - 0.8 * sin(2 * M_PI * share) / (2 * M_PI);
    }
    grow_from(plate, -1, before, plate[1], upstream);
    grow_from(plate + on, 1, cells[0] - before - on, plate[1], downstream);
    for (int64_t face = 0; face <= cells[1]; face++)
        flow->faces[1][face] = (double)face / (double)cells[1];
    const double rate = asinh(height * sqrt(stream->reynolds * stream->velocity[0]));
    for (int64_t face = 0; face <= cells[2]; face++)
        flow->faces[2][face] = height * sinh(rate * (double)face / (double)cells[2]) / sinh(rate);
}

/* c_f sqrt(Re_x) at mid-plate, averaged over the span, with x measured along the stream. */
static double friction(const struct flow *flow, const struct stream *stream, int64_t before,
                       int64_t on)
{
    double beside[2] = {0};
    for (int64_t j = 0; flow->rank == 0 && j < flow->cells[1]; j++)
        for (int half = 0; half < 2; half++) {
            beside[U] += flow_at(flow, (int64_t[]){before + (on + half) / 2, j, 0}, U);
            beside[V] += flow_at(flow, (int64_t[]){before + (on - half) / 2, j, 0}, V);
        }
    const double speed = hypot(beside[U], beside[V]) / (2 * (double)flow->cells[1]);
    const double stress = speed / flow_centre(flow, 2, 0) / stream->reynolds;
    return 2 * stress * sqrt(stream->reynolds * 0.5 / stream->velocity[0]);
}

static void read_grid(const char *text, int64_t cells[3])
{
    const char *rest = read_cells(text, 'x', 4, &cells[0]);
    rest = rest ? read_cells(rest, 'x', 1, &cells[1]) : NULL;
    if (!rest || !read_cells(rest, '\0', 2, &cells[2]))
        refuse("--grid takes NXxNYxNZ, from 4x1x2 to 16384 each", text);
}

int main(int argc, char **argv)
{
    struct flow flow = {.cells = {64, 4, 32}, .periodic = {false, true, false}};
    double reynolds = 1e4, yaw = 0;
    bool json = false;
    const char *output = NULL;
    for (char **option = argv + 1; option < argv + argc; option++) {
        if (strcmp(*option, "--json") == 0)
            json = true;
        else if (option[1] && strcmp(*option, "--grid") == 0)
            read_grid(*++option, flow.cells);
        else if (option[1] && strcmp(*option, "--reynolds") == 0)
            reynolds = read_number(*++option, 0, INFINITY, "--reynolds takes a positive number");
        else if (option[1] && strcmp(*option, "--yaw") == 0)
            yaw = read_number(*++option, -90, 90, "--yaw takes degrees between -90 and 90");
        else if (option[1] && strcmp(*option, "--output") == 0)
            output = read_output(*++option);
        else
            refuse(usage, *option);
    }

    struct stream stream = {{cos(yaw * M_PI / 180), sin(yaw * M_PI / 180), 0}, reynolds};
    const int64_t before = flow.cells[0] / 4, on = flow.cells[0] / 2;
    flow_allocate(&flow);
    place_faces(&flow, &stream, before, on);
    flow_create(&flow, reynolds);
    check(starmg_flow_set_boundary(flow.op, 0, STARMG_FLOW_VELOCITY, stream.velocity));
    check(starmg_flow_set_profile(flow.op, 1, wake, &stream));

    check(starmg_flow_set_boundary(flow.op, 4, STARMG_FLOW_SYMMETRY, NULL));

    check(starmg_flow_add_wall(flow.op, 4, (int64_t[]){before, 0}, (int64_t[]){on, flow.cells[1]},
                               NULL));
    check(starmg_flow_set_boundary(flow.op, 5, STARMG_FLOW_OUTFLOW, NULL));
    flow_solve(&flow);
    return flow_finish(&flow, output, json, "friction",
                       "c_f sqrt(Re_x) at mid-plate (Blasius: 0.664)",
                       friction(&flow, &stream, before, on));
}
