/* Vanka's coupled smoother (1986), as in Llorente (2001). With d_f the diagonal of the momentum
 * equation at face f, each cell in turn solves for the changes of its pressure and six velocities:
 *
 *     d_f du_f + (grad dp)_f = r_f at each face,   div du = r_continuity */
#include "codelets/flow/cell_smoother.h"

/* A face moves by `free` - `response` times the change of the cell's pressure. */
struct face_move {
    double *velocity;
    double free, response;
};

static double diagonal_of(const struct momentum *momentum)
{
    double sum = 0;
    for (int axis = X; axis < AXES; axis++)
        sum += momentum->pull[axis][LOW] + momentum->pull[axis][HIGH];
    return sum;
}

static void relax_cell(const struct flow_tile *tile, double omega, const int64_t cell[AXES],
                       const double *b, double *x)
{
    const int64_t centre = tile_place(tile, cell) + PRESSURE;
    struct face_move moves[AXES * SIDES];
    int count = 0;
    double excess = b[centre] - flow_continuity(tile, x, cell), stiffness = 0;
    const double drive = fabs(excess) * tile->scales.speed;
    for (int axis = X; axis < AXES; axis++) {
        const struct flow_axis *along = tile->axes[axis];
        const struct divergence *divergence = &along->divergence[cell[axis]];
        stiffness += divergence->leak;
        for (int side = LOW; side < SIDES - axis_is_flat(along); side++) {
            int64_t face[AXES] = {cell[X], cell[Y], cell[Z]};
            face[axis] += side;
            if (!axis_has_unknown_face(along, face[axis]))
                continue;
            struct momentum momentum;
            flow_momentum(tile, x, axis, face, &momentum);
            const double diagonal = diagonal_of(&momentum);

            const int64_t place = tile_place(tile, face) + axis;
            const double force = b[place] - momentum.value;
            const double mobility =
                diagonal == 0 ? 0 : omega / (diagonal + flow_inertia(tile, fabs(force) + drive));
            const struct face_move move = {&x[place], mobility * force,
                                           mobility * (1 - 2 * side) *
                                               axis_gradient(along, face[axis])};
            excess -= divergence->face[side] * move.free;
            stiffness -= divergence->face[side] * move.response;
            moves[count++] = move;
        }
    }
    const double change = stiffness == 0 ? 0 : excess / stiffness;
    x[centre] += omega * change;
    for (int i = 0; i < count; i++)
        *moves[i].velocity += moves[i].free - moves[i].response * change;
}

void flow_relax_cells(const struct flow_tile *tile, double omega, bool backwards, const double *b,
                      double *x)
{
    /* The ghosts below share a face with the tile. */
    struct box swept = tile->box;
    for (int axis = X; axis < AXES; axis++) {
        const bool has_ghosts = tile->reach.first[axis] < swept.first[axis];
        swept.first[axis] -= has_ghosts;
        swept.count[axis] += has_ghosts;
    }
    for (int64_t k = 0; k < swept.count[Z]; k++)
        for (int64_t j = 0; j < swept.count[Y]; j++)
            for (int64_t i = 0; i < swept.count[X]; i++) {
                int64_t cell[AXES] = {i, j, k};
                for (int axis = X; axis < AXES; axis++)
                    cell[axis] = backwards ? box_end(&swept, axis) - 1 - cell[axis]
                                           : swept.first[axis] + cell[axis];
                relax_cell(tile, omega, cell, b, x);
            }
}
