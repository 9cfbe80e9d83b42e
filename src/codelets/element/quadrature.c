#include "codelets/element/quadrature.h"
#include "codelets/element/cell.h"
#include <math.h>
#include <string.h>

/* K is smooth in a box if it varies by at most the first share of itself, and the centre is within
 * the second of the corners' mean. */
static const double most_spread = 0.1, most_bend = 2e-3;

/* A mean has settled when the boxes that are not smooth could change it by at most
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

/* ---- Images ---- */

/* In units of 1 / (cells pixels), a cell is `pixels` wide and a pixel `cells`. */
static double overlap(const struct quadrature *quadrature, int axis, int64_t pixel)
{
    const int64_t pixels = quadrature->material->pixels[axis];
    const int64_t low = pixel * quadrature->cells - quadrature->cell[axis] * pixels;
    const int64_t high = low + quadrature->cells;
    return (double)((high < pixels ? high : pixels) - (low > 0 ? low : 0)) / (double)pixels;
}

static double image_mean(struct quadrature *quadrature, double centre)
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
                    share *= overlap(quadrature, axis, at[axis]);
                    point[axis] = ((double)at[axis] + 0.5) / (double)material->pixels[axis];
                }
                const double value = checked(quadrature, material_pixel(material, at), point);
                mean += share * value;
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
static bool probe(struct quadrature *quadrature, double width, double centre, struct part *part)
{
    const int corners = cell_corners(quadrature->dimensions);
    double least = centre, most = centre, bend = 0;
    for (int corner = 0; corner < corners; corner++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++)
            point[axis] = part->at[axis] * width + (corner >> axis & 1 ? width - inset : inset);
        const double value = sample(quadrature, point);
        least = value < least ? value : least;
        most = value > most ? value : most;
        bend += value - centre;
    }
    bend /= corners;
    part->mean = centre + bend / 3;
    part->spread = most - least;
    return part->spread <= most_spread * least && fabs(bend) <= most_bend * least;
}

struct refinement {
    double width, volume; /* of this stage's boxes */
    double smooth;        /* the integral over the smooth boxes of all stages */
    int open_count;
    struct part *open;
};

static void halve(struct quadrature *quadrature, struct refinement *refinement)
{
    const int children = cell_corners(quadrature->dimensions), count = refinement->open_count;
    struct part parents[MOST_OPEN];
    memcpy(parents, refinement->open, (size_t)count * sizeof *parents);
    refinement->open_count = 0;
    refinement->width /= 2;
    refinement->volume /= children;
    for (int parent = 0; parent < count; parent++)
        for (int child = 0; child < children; child++) {
            struct part part;
            double centre[3];
            for (int axis = 0; axis < 3; axis++) {
                part.at[axis] = (uint16_t)(2 * parents[parent].at[axis] + (child >> axis & 1));
                centre[axis] = (part.at[axis] + 0.5) * refinement->width;
            }
            if (probe(quadrature, refinement->width, sample(quadrature, centre), &part))
                refinement->smooth += part.mean * refinement->volume;
            else
                refinement->open[refinement->open_count++] = part;
        }
}

static bool refine_parts(struct quadrature *quadrature, int stage, double *value)
{
    struct part open[MOST_OPEN * MOST_CORNERS];
    struct refinement refinement = {.width = 1, .volume = 1, .open_count = 1, .open = open};
    open[0] = (struct part){0};
    for (int reached = 1; reached < stage; reached++) {
        double doubt = 0;
        halve(quadrature, &refinement);
        *value = refinement.smooth;
        for (int i = 0; i < refinement.open_count; i++) {
            *value += open[i].mean * refinement.volume;
            doubt += open[i].spread * refinement.volume;
        }
        if (doubt <= most_doubt * *value || refinement.open_count > MOST_OPEN || quadrature->failed)
            return true;
    }
    return stage == LAST_STAGE;
}

bool quadrature_refine(struct quadrature *quadrature, int stage, double *value)
{
    if (quadrature->material->kind == MATERIAL_IMAGE) {
        *value = image_mean(quadrature, *value);
        return true;
    }
    struct part whole = {0};
    const bool smooth = probe(quadrature, 1, *value, &whole);
    *value = whole.mean;
    return smooth || refine_parts(quadrature, stage, value);
}
