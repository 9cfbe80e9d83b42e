#include "codelets/element/quadrature.h"
#include <math.h>
#include <string.h>

/* K is smooth in a box if it varies by at most the first share of itself, and the centre is within
 * the second of the corners' mean. */
static const double most_spread = 0.1, most_bend = 2e-3;

/* A matrix has settled when the boxes that are not smooth could change the cell's mean by at most
 * this share, or when there are more than so many of them. */
static const double most_doubt = 1e-2;
enum { MOST_OPEN = 128 };

/* Corners are sampled just inside their box, so that an interface on its side does not cut it. */
static const double inset = 0x1p-24;

static double scale_of(const struct quadrature *quadrature)
{
    return quadrature->dimensions == 2 ? 1 : 1 / (double)quadrature->cells;
}

static double checked(struct quadrature *quadrature, double value, const double point[3])
{
    quadrature->samples++;
    if (material_is_valid(value))
        return value * scale_of(quadrature);
    if (!quadrature->failed) {
        quadrature->failed = true;
        quadrature->bad_value = value;
        memcpy(quadrature->bad_point, point, sizeof quadrature->bad_point);
    }
    return 1;
}

/* At a point given in the cell's own coordinates. */
static double sample(struct quadrature *quadrature, const double within[3])
{
    double point[3] = {0};
    for (int axis = 0; axis < quadrature->dimensions; axis++)
        point[axis] = ((double)quadrature->cell[axis] + within[axis]) / (double)quadrature->cells;
    return checked(quadrature, material_at(quadrature->material, point), point);
}

double quadrature_centre(struct quadrature *quadrature)
{
    return sample(quadrature, (double[]){0.5, 0.5, 0.5});
}

/* For each axis, the integrals of K times (1 - t)^2, t (1 - t) or t^2 along each of the others. */
struct moments {
    double along[3][3][3];
};

/* Adds a box on which K is constant. */
static void add_box(int dimensions, const double low[3], const double high[3], double value,
                    struct moments *moments)
{
    double parts[3][3] = {[2] = {1, 0, 0}};
    for (int axis = 0; axis < dimensions; axis++) {
        const double width = high[axis] - low[axis], t = (low[axis] + high[axis]) / 2;
        const double variance = width * width / 12;
        parts[axis][0] = width * ((1 - t) * (1 - t) + variance);
        parts[axis][1] = width * (t * (1 - t) - variance);
        parts[axis][2] = width * (t * t + variance);
    }
    for (int axis = 0; axis < dimensions; axis++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                moments->along[axis][i][j] += value * (high[axis] - low[axis]) *
                                              parts[(axis + 1) % 3][i] * parts[(axis + 2) % 3][j];
}

static void form_matrix(int dimensions, const struct moments *moments, double *matrix)
{
    for (int a = 0; a < cell_corners(dimensions); a++)
        for (int b = a + 1; b < cell_corners(dimensions); b++) {
            int ends[3];
            double weight = 0;
            for (int axis = 0; axis < 3; axis++)
                ends[axis] = (a >> axis & 1) + (b >> axis & 1);
            for (int axis = 0; axis < dimensions; axis++)
                weight += (ends[axis] == 1 ? 1 : -1) *
                          moments->along[axis][ends[(axis + 1) % 3]][ends[(axis + 2) % 3]];
            *matrix++ = weight;
        }
}

/* ---- Images ---- */

/* In units of 1 / (cells pixels), a cell is `pixels` wide and a pixel `cells`. */
static double pixel_edge(const struct quadrature *quadrature, int axis, int64_t pixel)
{
    const int64_t pixels = quadrature->material->pixels[axis];
    const int64_t within = pixel * quadrature->cells - quadrature->cell[axis] * pixels;
    return within <= 0 ? 0 : within >= pixels ? 1 : (double)within / (double)pixels;
}

/* Adds to `moments`, if not NULL. Returns whether all pixels have the centre's value. */
static bool visit_pixels(struct quadrature *quadrature, double centre, struct moments *moments)
{
    const struct material *material = quadrature->material;
    int64_t first[3] = {0}, last[3] = {0}, at[3];
    for (int axis = 0; axis < quadrature->dimensions; axis++) {
        first[axis] = quadrature->cell[axis] * material->pixels[axis] / quadrature->cells;
        last[axis] =
            ((quadrature->cell[axis] + 1) * material->pixels[axis] - 1) / quadrature->cells;
    }
    for (at[2] = first[2]; at[2] <= last[2]; at[2]++)
        for (at[1] = first[1]; at[1] <= last[1]; at[1]++)
            for (at[0] = first[0]; at[0] <= last[0]; at[0]++) {
                if (!moments) {
                    quadrature->samples++;
                    if (material_pixel(material, at) * scale_of(quadrature) != centre)
                        return false;
                    continue;
                }
                double low[3], high[3], point[3] = {0};
                for (int axis = 0; axis < quadrature->dimensions; axis++) {
                    low[axis] = pixel_edge(quadrature, axis, at[axis]);
                    high[axis] = pixel_edge(quadrature, axis, at[axis] + 1);
                    point[axis] = ((double)at[axis] + 0.5) / (double)material->pixels[axis];
                }
                add_box(quadrature->dimensions, low, high,
                        checked(quadrature, material_pixel(material, at), point), moments);
            }
    return !moments;
}

/* ---- Functions ---- */

struct part {
    uint16_t at[3]; /* among the boxes of its stage */
    double mean, spread;
};

static void bounds_of(const struct part *part, double width, double low[3], double high[3])
{
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = part->at[axis] * width;
        high[axis] = low[axis] + width;
    }
}

/* Sets the mean by a rule that is exact for quadratics, and returns whether K is smooth there. */
static bool probe(struct quadrature *quadrature, double width, double centre, struct part *part)
{
    const int corners = cell_corners(quadrature->dimensions);
    double low[3], high[3], least = centre, most = centre, bend = 0;
    bounds_of(part, width, low, high);
    for (int corner = 0; corner < corners; corner++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++)
            point[axis] = corner >> axis & 1 ? high[axis] - inset : low[axis] + inset;
        const double value = sample(quadrature, point);
        least = value < least ? value : least;
        most = value > most ? value : most;
        bend += (value - centre) / corners;
    }
    part->mean = centre + bend / 3;
    part->spread = most - least;
    return part->spread <= most_spread * least && fabs(bend) <= most_bend * least;
}

struct refinement {
    struct quadrature *quadrature;
    double width;           /* of this stage's boxes */
    struct moments moments; /* of the smooth boxes, as is: */
    double integral;
    int open_count;
    struct part open[MOST_OPEN * MOST_CORNERS];
};

static double volume_of(const struct refinement *refinement)
{
    const double width = refinement->width;
    return width * width * (refinement->quadrature->dimensions == 2 ? 1 : width);
}

static void close_part(struct refinement *refinement, const struct part *part)
{
    double low[3], high[3];
    bounds_of(part, refinement->width, low, high);
    add_box(refinement->quadrature->dimensions, low, high, part->mean, &refinement->moments);
    refinement->integral += part->mean * volume_of(refinement);
}

static void halve(struct refinement *refinement)
{
    struct quadrature *quadrature = refinement->quadrature;
    struct part parents[MOST_OPEN];
    const int count = refinement->open_count;
    memcpy(parents, refinement->open, (size_t)count * sizeof *parents);
    refinement->open_count = 0;
    refinement->width /= 2;
    for (int parent = 0; parent < count; parent++)
        for (int child = 0; child < cell_corners(quadrature->dimensions); child++) {
            struct part part;
            double centre[3];
            for (int axis = 0; axis < 3; axis++) {
                part.at[axis] = (uint16_t)(2 * parents[parent].at[axis] + (child >> axis & 1));
                centre[axis] = (part.at[axis] + 0.5) * refinement->width;
            }
            if (probe(quadrature, refinement->width, sample(quadrature, centre), &part))
                close_part(refinement, &part);
            else
                refinement->open[refinement->open_count++] = part;
        }
}

static bool has_settled(const struct refinement *refinement)
{
    double doubt = 0, integral = refinement->integral;
    for (int i = 0; i < refinement->open_count; i++) {
        doubt += refinement->open[i].spread * volume_of(refinement);
        integral += refinement->open[i].mean * volume_of(refinement);
    }
    return doubt <= most_doubt * integral || refinement->open_count > MOST_OPEN ||
           refinement->quadrature->failed;
}

static bool refine_parts(struct quadrature *quadrature, struct part whole, int stage,
                         double *matrix)
{
    struct refinement refinement;
    refinement.quadrature = quadrature;
    refinement.width = 1;
    refinement.moments = (struct moments){0};
    refinement.integral = 0;
    refinement.open_count = 1;
    refinement.open[0] = whole;
    bool settled = false;
    for (int reached = 1; reached < stage && !settled; reached++) {
        halve(&refinement);
        settled = has_settled(&refinement);
    }
    for (int i = 0; i < refinement.open_count; i++)
        close_part(&refinement, &refinement.open[i]);
    form_matrix(quadrature->dimensions, &refinement.moments, matrix);
    return settled || stage == LAST_STAGE;
}

bool quadrature_refine(struct quadrature *quadrature, double centre, int stage, double *value,
                       double *matrix)
{
    *value = centre;
    if (quadrature->material->kind == MATERIAL_IMAGE) {
        if (!visit_pixels(quadrature, centre, NULL)) {
            struct moments moments = {0};
            visit_pixels(quadrature, centre, &moments);
            form_matrix(quadrature->dimensions, &moments, matrix);
            *value = 0;
        }
        return true;
    }
    struct part whole = {0};
    const bool smooth = probe(quadrature, 1, centre, &whole);
    *value = smooth || stage == 1 ? whole.mean : 0;
    return smooth || (stage > 1 && refine_parts(quadrature, whole, stage, matrix));
}
