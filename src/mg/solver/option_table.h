/* The one table from which the C interface, the command line, --help and STARMG_OPTIONS all take
 * their options. */
#ifndef STARMG_MG_SOLVER_OPTION_TABLE_H
#define STARMG_MG_SOLVER_OPTION_TABLE_H

#include "mg/solver/options.h"

/* LIST is a struct whole_list, written with commas, and SHAPE one written with x's. A SWITCH has
 * neither an argument nor a default: it is off until it is named. A PATH is kept empty for "off",
 * and is no part of the method. */
enum option_type { CHOICE, WHOLE, NUMBER, SWEEPS, LIST, SHAPE, DEPENDENCIES, SWITCH, PATH };

struct option {
    starmg_option public;
    enum option_type type;
    enum scope scope;
    size_t offset;      /* in struct method; an option whose default is "auto" keeps that as 0 */
    double least, most; /* of each number */
    int longest;        /* list */
    bool is_quiet;      /* a method's text leaves it out at its default, which is kept as 0 */
};

/* Ends with an entry without a name. */
extern const struct option option_table[];

#endif
