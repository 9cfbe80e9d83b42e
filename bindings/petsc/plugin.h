/* What a PC of type starmg holds. */
#ifndef STARMG_PETSC_PLUGIN_H
#define STARMG_PETSC_PLUGIN_H

#include "rows.h"
#include <petsc/private/pcimpl.h>

#if PETSC_VERSION_GE(3, 23, 0)
typedef PetscOptionItems option_items;
#else
typedef PetscOptionItems *option_items;
#endif

enum application { APPLY_AUTO, APPLY_CYCLE, APPLY_SOLVE, APPLICATIONS };

struct plugin {
    struct rows rows;
    struct coordinates coordinates;
    starmg_solver *solver;
    PetscInt application;
    PetscBool knows_ksp;
    PetscBool alone;     /* the KSP is preonly, and serves no other preconditioner */
    PetscBool forgiving; /* its answer does not rest on a preconditioner that is exactly linear */
    PetscBool symmetric; /* the matrix has been found so since the last setup */
    PetscBool ready;
    PetscInt builds, updates;
    int option_count;
    char **options; /* the values given, by their place in starmg's table */
};

static inline MPI_Comm comm_of(PC pc)
{
    return PetscObjectComm((PetscObject)pc);
}

static inline PetscBool solves(const struct plugin *plugin)
{
    return plugin->application == APPLY_AUTO ? plugin->alone : plugin->application == APPLY_SOLVE;
}

/* From PETSc's database into the plug-in, and from there to its solver. */
PetscErrorCode plugin_read_options(PC pc, option_items PetscOptionsObject);
PetscErrorCode plugin_pass_options(PC pc);

/* For a callback of `pc`: whether another preconditioner is at work further out. Collective. */
PetscErrorCode plugin_is_nested(PC pc, PetscBool *nested);

/* An error unless the matrix and the application are symmetric. Collective. */
PetscErrorCode plugin_check_symmetry(PC pc);

PetscErrorCode plugin_view(PC pc, PetscViewer viewer);

#endif
