/* The material of an element mesh, from the pixels of a file. */
#ifndef STARMG_CLI_IMAGE_H
#define STARMG_CLI_IMAGE_H

#include "cli/element_options.h"
#include "io/io.h"

/* Checks an image against the options and leaves K in its pixels. With a contrast it is a mask:
 * pixels of 0 get the contrast, and the others 1. */
starmg_status image_to_material(const struct element_options *elements, struct io_image *image);

#endif
