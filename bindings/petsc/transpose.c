/* Whether an application is its own transpose. starmg has no other. */
#include "plugin.h"
#include <stdlib.h>
#include <string.h>

/* Of the sum of a row's magnitudes. It allows for rounding in the assembly. */
static const double ASYMMETRY = 1e-12;

/* By (A - A^T) v for a random v. MatIsSymmetric is missing for many types, and has one tolerance
 * for rows of all scales. */
static PetscErrorCode check_matrix(PC pc)
{
    const struct rows *rows = &((struct plugin *)pc->data)->rows;
    Vec probe = NULL, difference = NULL;
    const PetscScalar *values = NULL;
    PetscBool lopsided = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(pc->pmat, &probe, &difference));
    PetscCall(VecSetRandom(probe, NULL));
    PetscCall(MatMultTranspose(pc->pmat, probe, difference));
    PetscCall(VecScale(difference, -1));
    PetscCall(MatMultAdd(pc->pmat, probe, difference, difference));
    PetscCall(VecGetArrayRead(difference, &values));
    for (int64_t i = 0; i < rows->count; i++) {
        double size = 0;
        for (int64_t k = rows->start[i]; k < rows->start[i + 1]; k++)
            size += fabs(rows->values[k]);
        lopsided = lopsided || fabs(values[i]) > ASYMMETRY * size;
    }
    PetscCall(VecRestoreArrayRead(difference, &values));
    PetscCall(VecDestroy(&probe));
    PetscCall(VecDestroy(&difference));
    PetscCall(on_any_rank(comm_of(pc), &lopsided));
    PetscCheck(!lopsided, comm_of(pc), PETSC_ERR_SUP,
               "starmg has a transposed application only for a symmetric matrix, and this one is "
               "not symmetric: use a method that needs none, such as gmres or bcgs");
    PetscFunctionReturn(0);
}

static PetscBool spoils_symmetry(const char *name, const char *value)
{
    static const char *const symmetric[] = {"auto",     "v",      "w",   "u",
                                            "additive", "damped", "bpx", "mult-additive"};
    if (strcmp(name, "sweeps") == 0) {
        const char *comma = strchr(value, ',');
        return comma && strtol(value, NULL, 10) != strtol(comma + 1, NULL, 10);
    }
    if (strcmp(name, "cycle") == 0) {
        for (size_t i = 0; i < sizeof symmetric / sizeof *symmetric; i++)
            if (strcmp(value, symmetric[i]) == 0)
                return PETSC_FALSE;
        return PETSC_TRUE;
    }
    return strcmp(name, "smoother") == 0 && strcmp(value, "schwarz") == 0;
}

PetscErrorCode plugin_check_symmetry(PC pc)
{
    struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    if (!plugin->symmetric)
        PetscCall(check_matrix(pc));
    plugin->symmetric = PETSC_TRUE;
    for (int i = 0; !solves(plugin) && i < plugin->option_count; i++) {
        const char *name = starmg_option_at(i)->name, *value = plugin->options[i];
        PetscCheck(!value || !spoils_symmetry(name, value), comm_of(pc), PETSC_ERR_SUP,
                   "starmg has a transposed application only for a symmetric cycle, and with "
                   "-pc_starmg_%s %s it is not symmetric",
                   name, value);
    }
    PetscFunctionReturn(0);
}
