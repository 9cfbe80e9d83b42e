/* A whole grid problem, and its finite-volume system assembled in the plainest way. */
#ifndef STARMG_TESTS_API_MODEL_H
#define STARMG_TESTS_API_MODEL_H

#include "api/support/matrix.h"
#include "starmg.h"

/* `values` where it is not NULL, otherwise `value` everywhere. */
struct field {
    double value;
    double *values;
};

struct face {
    starmg_boundary kind;
    double alpha;
    struct field g; /* indexed by the adjacent cell, like any other field */
};

struct model {
    int dimensions;
    int64_t cells[3], unknowns;
    double length[3];
    double *widths[3]; /* or NULL for equal cells over `length` */
    struct field coefficient[3], shift, source;
    struct face faces[6];
};

/* Poisson's equation in the unit box with f = 1 and u = 0 on every face. nz is 0 in 2D. */
struct model model_box(int64_t nx, int64_t ny, int64_t nz);

/* The same with a stretched axis, smooth per-direction coefficients, a shift and every kind of
 * face, all as arrays. */
struct model model_mixed(int64_t nx, int64_t ny, int64_t nz);

void model_set_faces(struct model *model, starmg_boundary kind);
void model_set_coefficient(struct model *model, struct field field);

/* Widths along the axis that grow geometrically, the last `ratio` times the first. */
void model_stretch(struct model *model, int axis, double ratio);

struct field field_smooth(const struct model *model, double contrast);
struct field field_checkerboard(const struct model *model, int block, double contrast);
struct field field_noise(const struct model *model, double contrast);

int64_t model_position(const struct model *model, int64_t cell, int axis);
double model_width(const struct model *model, int64_t cell, int axis);
double model_volume(const struct model *model, int64_t cell);

struct matrix model_matrix(const struct model *model);

/* A cell's diagonal and then its entry for each face. Nothing flows to cells where `open`, which
 * may be NULL, is 0. */
void model_equation(const struct model *model, int64_t cell, const unsigned char *open,
                    double *row);

double *model_rhs(const struct model *model);

/* The matrix of `model_box`. */
struct matrix matrix_of_box(int64_t nx, int64_t ny, int64_t nz);

/* The 2D one with upwind convection along both axes, at this cell Peclet number. */
struct matrix matrix_of_convection(int64_t side, double peclet);

#endif
