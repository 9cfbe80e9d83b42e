#include "cli/image.h"

#include <inttypes.h>

static starmg_status check_dimensions(const struct element_options *elements,
                                      const struct io_box *pixels)
{
    const int64_t *count = pixels->count;
    const bool like_colours =
        pixels->dimensions == 3 && (count[0] == 3 || count[0] == 4) && count[1] > 4 && count[2] > 4;
    if (!elements->dimensions && like_colours)
        return io_refuse("%s has shape (%" PRId64 ", %" PRId64 ", %" PRId64 "), like a colour "
                         "picture: save one channel, or give --dim 3 if it is a volume",
                         elements->image, count[2], count[1], count[0]);
    if (elements->dimensions && elements->dimensions != pixels->dimensions)
        return io_refuse("%s is an image in %d dimensions, but --dim is %d", elements->image,
                         pixels->dimensions, elements->dimensions);
    return STARMG_OK;
}

static void record_pixel(const char *path, const struct io_image *image, int64_t index)
{
    io_record("%s: ", path);
    io_append_site(&image->pixels, index);
    io_append(" is %g", image->values[index]);
}

/* The library checks this too, but cannot name the file. */
static starmg_status check_positive(const char *path, const struct io_image *image)
{
    for (int64_t i = 0; i < io_box_size(&image->pixels); i++) {
        if (image->values[i] > 0)
            continue;
        record_pixel(path, image, i);
        io_append(", but the material must be positive");
        if (image->values[i] == 0)
            io_append("; for a mask of two phases, --contrast gives K where it is 0");
        return STARMG_BAD_INPUT;
    }
    return STARMG_OK;
}

static starmg_status fill_phases(const char *path, double contrast, struct io_image *image)
{
    double set = 0; /* what the mask has where it is not 0: mostly 1 or 255 */
    for (int64_t i = 0; i < io_box_size(&image->pixels); i++) {
        const double value = image->values[i];
        if (set == 0 && value > 0)
            set = value;
        if (value != 0 && value != set) {
            record_pixel(path, image, i);
            if (set > 0)
                io_append(" and an earlier one %g", set);
            io_append(", but with --contrast the image must be a mask of 0 and one positive "
                      "value; without it, the pixels are K");
            return STARMG_BAD_INPUT;
        }
        image->values[i] = value == 0 ? contrast : 1;
    }
    return STARMG_OK;
}

starmg_status image_to_material(const struct element_options *elements, struct io_image *image)
{
    IO_TRY(check_dimensions(elements, &image->pixels));
    return elements->contrast_given ? fill_phases(elements->image, elements->contrast, image)
                                    : check_positive(elements->image, image);
}
