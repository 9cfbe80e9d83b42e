/* K as a function of a point. Devices know all kinds but the caller's function. */
#ifndef STARMG_CODELETS_ELEMENT_MATERIAL_H
#define STARMG_CODELETS_ELEMENT_MATERIAL_H

#include "runtime/device/portable.h"
#include <starmg.h>

enum material_kind {
    MATERIAL_UNIFORM,
    MATERIAL_JUMP,
    MATERIAL_SKEW,
    MATERIAL_IMAGE,
    MATERIAL_FUNCTION
};

struct material {
    enum material_kind kind;
    double contrast;
    int64_t pixels[3];
    GLOBAL const double *image;
#ifdef ON_HOST
    starmg_function function;
    void *context;
#endif
};

/* Products of its values must stay within double precision. */
#define MATERIAL_RULE "must be positive and finite, between 1e-100 and 1e100"

FUNCTION bool material_is_valid(double value)
{
    return value >= 1e-100 && value <= 1e100;
}

FUNCTION double material_pixel(const struct material *material, const int64_t at[3])
{
    return material->image[(at[2] * material->pixels[1] + at[1]) * material->pixels[0] + at[0]];
}

/* For a point inside the domain. */
FUNCTION double material_at(const struct material *material, const double point[3])
{
    const double x = point[0], y = point[1];
    int64_t pixel[3];
    switch (material->kind) {
    case MATERIAL_JUMP:
        return x > 0.5 ? material->contrast : 1;
    case MATERIAL_SKEW:
        return (y > rounded_product(5, x) - 2.5) != (y < rounded_product(0.2, x) + 0.5)
                   ? material->contrast
                   : 1;
    case MATERIAL_IMAGE:
        for (int axis = 0; axis < 3; axis++)
            pixel[axis] = (int64_t)(point[axis] * (double)material->pixels[axis]);
        return material_pixel(material, pixel);
#ifdef ON_HOST
    case MATERIAL_FUNCTION:
        return material->function ? material->function(material->context, point) : 0;
#endif
    default:
        return 1;
    }
}

#endif
