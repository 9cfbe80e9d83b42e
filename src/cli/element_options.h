/* The options that describe an element mesh, checked before any file is read. */
#ifndef STARMG_CLI_ELEMENT_OPTIONS_H
#define STARMG_CLI_ELEMENT_OPTIONS_H

#include "cli/arguments.h"
#include "cli/loads.h"

struct element_options {
    int depth;
    int dimensions;              /* 0 if it is left to the image */
    const char *pattern, *image; /* one of them is NULL */
    double contrast;
    bool contrast_given;
    enum load_kind load;
};

starmg_status element_options_parse(const struct arguments *arguments,
                                    struct element_options *elements);

#endif
