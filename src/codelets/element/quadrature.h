/* The mean of K over one cell, in stages. The cell's matrix is that times the reference's. Weighing
 * K by the gradients instead would give a cell with a sliver an anisotropic matrix, on which point
 * smoothers do much worse, and no higher order.
 *
 * Stage 0 is the sample at the centre. Stage 1 adds the corners, since two rules with inner points
 * alone may agree and both have missed a sliver, whereas no flat interface crosses a box without
 * parting its corners. Each later stage halves the boxes in which K is not yet smooth. An image is
 * integrated exactly, at stage 1. CPUs and devices run this same code, and get the same bits. */
#ifndef STARMG_CODELETS_ELEMENT_QUADRATURE_H
#define STARMG_CODELETS_ELEMENT_QUADRATURE_H

#include "codelets/element/material.h"
#include "codelets/element/numbering.h"
#include <math.h>

enum { LAST_STAGE = 16 };

struct quadrature {
    const struct material *material;
    int dimensions;
    int64_t cells; /* along a side of the domain */
    int64_t cell[3];

    int64_t samples; /* taken so far */
    bool failed;     /* K was `bad_value` at `bad_point` */
    double bad_value, bad_point[3];
};

/* K is smooth in a box if it varies by at most the first share of itself, and the centre is within
 * the second of the corners' mean. */
#define MOST_SPREAD 0.1
#define MOST_BEND 2e-3

/* A mean has settled when the boxes that are not smooth could change it by at most
 * this share, or when there are more than so many of them. */
#define MOST_DOUBT 1e-2
enum { MOST_OPEN = 128 };

/* Corners are sampled just inside their box, so that an interface on its side does not cut it. */
#define CORNER_INSET (1.0 / (1 << 24))

FUNCTION double quadrature_scale(const struct quadrature *quadrature)
{
    return quadrature->dimensions == 2 ? 1 : 1 / (double)quadrature->cells;
}

FUNCTION double quadrature_checked(struct quadrature *quadrature, double value,
                                   const double point[3])
{
    quadrature->samples++;
    if (material_is_valid(value))
        return rounded_product(value, quadrature_scale(quadrature));
    if (!quadrature->failed) {
        quadrature->failed = true;
        quadrature->bad_value = value;
        for (int axis = 0; axis < 3; axis++)
            quadrature->bad_point[axis] = point[axis];
    }
    return 1;
}

/* At a point given in the cell's own coordinates. */
FUNCTION double quadrature_sample(struct quadrature *quadrature, const double within[3])
{
    double point[3] = {0};
    for (int axis = 0; axis < (quadrature->dimensions == 2 ? 2 : 3); axis++)
        point[axis] = ((double)quadrature->cell[axis] + within[axis]) / (double)quadrature->cells;
    return quadrature_checked(quadrature, material_at(quadrature->material, point), point);
}

/* The cell's value at stage 0. */
FUNCTION double quadrature_centre(struct quadrature *quadrature)
{
    const double centre[3] = {0.5, 0.5, 0.5};
    return quadrature_sample(quadrature, centre);
}

/* ---- Images ---- */

/* In units of 1 / (cells pixels), a cell is `pixels` wide and a pixel `cells`. */
FUNCTION double quadrature_overlap(const struct quadrature *quadrature, int axis, int64_t pixel)
{
    const int64_t pixels = quadrature->material->pixels[axis];
    const int64_t low = pixel * quadrature->cells - quadrature->cell[axis] * pixels;
    const int64_t high = low + quadrature->cells;
    return (double)((high < pixels ? high : pixels) - (low > 0 ? low : 0)) / (double)pixels;
}

FUNCTION double image_mean(struct quadrature *quadrature, double centre)
{
    const struct material *material = quadrature->material;
    int64_t first[3] = {0}, last[3] = {0}, at[3];
    for (int axis = 0; axis < quadrature->dimensions; axis++) {
        first[axis] = quadrature->cell[axis] * material->pixels[axis] / quadrature->cells;
        last[axis] =
            ((quadrature->cell[axis] + 1) * material->pixels[axis] - 1) / quadrature->cells;
    }
    double mean = 0;
    bool varies = false;
    for (at[2] = first[2]; at[2] <= last[2]; at[2]++)
        for (at[1] = first[1]; at[1] <= last[1]; at[1]++)
            for (at[0] = first[0]; at[0] <= last[0]; at[0]++) {
                double share = 1, point[3] = {0};
                for (int axis = 0; axis < quadrature->dimensions; axis++) {
                    share *= quadrature_overlap(quadrature, axis, at[axis]);
                    point[axis] = ((double)at[axis] + 0.5) / (double)material->pixels[axis];
                }
                const double value =
                    quadrature_checked(quadrature, material_pixel(material, at), point);
                mean += rounded_product(share, value);
                varies |= value != centre;
            }
    return varies ? mean : centre;
}

/* ---- Functions ---- */

struct part {
    uint16_t at[3]; /* among the boxes of its stage */
    double mean, spread;
};

/* Sets the mean by a rule that is exact for quadratics, and returns whether K is smooth there. */
FUNCTION bool quadrature_probe(struct quadrature *quadrature, double width, double centre,
                               struct part *part)
{
    const int corners = cell_corners(quadrature->dimensions);
    double least = centre, most = centre, bend = 0;
    for (int corner = 0; corner < corners; corner++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++)
            point[axis] =
                part->at[axis] * width + (corner >> axis & 1 ? width - CORNER_INSET : CORNER_INSET);
        const double value = quadrature_sample(quadrature, point);
        least = value < least ? value : least;
        most = value > most ? value : most;
        bend += value - centre;
    }
    bend /= corners;
    part->mean = centre + bend / 3;
    part->spread = most - least;
    return part->spread <= MOST_SPREAD * least && fabs(bend) <= MOST_BEND * least;
}

struct refinement {
    double width, volume; /* of this stage's boxes */
    double smooth;        /* the integral over the smooth boxes of all stages */
    double rough, doubt;  /* that over this stage's open boxes, and how far off it could be */
    int open_count;
    uint16_t open[2][MOST_OPEN][3]; /* their places, for even and odd stages */
};

FUNCTION void quadrature_halve(struct quadrature *quadrature, int stage,
                               struct refinement *refinement)
{
    const int children = cell_corners(quadrature->dimensions), count = refinement->open_count;
    refinement->open_count = 0;
    refinement->rough = refinement->doubt = 0;
    refinement->width /= 2;
    refinement->volume /= children;
    for (int parent = 0; parent < count; parent++)
        for (int child = 0; child < children; child++) {
            struct part part;
            double centre[3];
            for (int axis = 0; axis < 3; axis++) {
                part.at[axis] = (uint16_t)(2 * refinement->open[~stage & 1][parent][axis] +
                                           (child >> axis & 1));
                centre[axis] = (part.at[axis] + 0.5) * refinement->width;
            }
            if (quadrature_probe(quadrature, refinement->width,
                                 quadrature_sample(quadrature, centre), &part)) {
                refinement->smooth += part.mean * refinement->volume;
                continue;
            }
            refinement->rough += part.mean * refinement->volume;
            refinement->doubt += part.spread * refinement->volume;
            for (int axis = 0; axis < 3 && refinement->open_count < MOST_OPEN; axis++)
                refinement->open[stage & 1][refinement->open_count][axis] = part.at[axis];
            refinement->open_count++;
        }
}

FUNCTION bool refine_parts(struct quadrature *quadrature, int stage, double *value)
{
    struct refinement refinement;
    refinement.width = refinement.volume = 1;
    refinement.smooth = 0;
    refinement.open_count = 1;
    for (int axis = 0; axis < 3; axis++)
        refinement.open[1][0][axis] = 0;
    for (int next = 2; next <= stage; next++) {
        quadrature_halve(quadrature, next, &refinement);
        *value = refinement.smooth + refinement.rough;
        if (refinement.doubt <= MOST_DOUBT * *value || refinement.open_count > MOST_OPEN ||
            quadrature->failed)
            return true;
    }
    return stage == LAST_STAGE;
}

/* Goes on from the `value` of stage 0, to `stage` at most, and returns whether it has settled. */
FUNCTION bool quadrature_refine(struct quadrature *quadrature, int stage, double *value)
{
    if (quadrature->material->kind == MATERIAL_IMAGE) {
        *value = image_mean(quadrature, *value);
        return true;
    }
    struct part whole = {{0, 0, 0}, 0, 0};
    const bool smooth = quadrature_probe(quadrature, 1, *value, &whole);
    *value = whole.mean;
    return smooth || refine_parts(quadrature, stage, value);
}

#endif
