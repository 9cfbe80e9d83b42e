/* The PETSc preconditioner "starmg". PETSc loads it with -dll_append. */
#include "plugin.h"
#include <string.h>

/* A cycle in single precision is linear to 7 digits, beyond which GMRES would report a residual
 * that it has not reached. */
static PetscErrorCode build_hierarchy(PC pc)
{
    struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    if (!solves(plugin) && !plugin->forgiving)
        CALL_STARMG(comm_of(pc), starmg_solver_set(plugin->solver, "precision", "double"));
    PetscCall(plugin_pass_options(pc));
    CALL_STARMG(comm_of(pc), starmg_setup(plugin->solver));
    plugin->ready = PETSC_TRUE;
    PetscFunctionReturn(0);
}

/* PETSc names the KSP only when a solve starts, so the first hierarchy waits until then. */
static PetscErrorCode set_up(PC pc)
{
    struct plugin *plugin = pc->data;
    PetscBool replaced = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PCSetFailedReason(pc, PC_NOERROR));
    /* An update that fails may free the arrays that the solver reads, so it is put aside. */
    starmg_solver *solver = plugin->solver;
    plugin->solver = NULL;
    plugin->symmetric = PETSC_FALSE;
    PetscErrorCode updated = rows_update(&plugin->rows, pc->pmat, &replaced);
    if (!updated)
        updated = rows_update_near_null(&plugin->rows, pc->pmat, &plugin->coordinates);
    if (updated || replaced)
        starmg_solver_destroy(solver);
    else
        plugin->solver = solver;
    PetscCall(updated);
    if (plugin->solver) {
        plugin->updates++;
    } else {
        CALL_STARMG(comm_of(pc), starmg_solver_create(plugin->rows.op, &plugin->solver));
        plugin->builds++;
    }
    plugin->ready = PETSC_FALSE;
    if (plugin->knows_ksp)
        PetscCall(build_hierarchy(pc));
    PetscFunctionReturn(0);
}

static PetscErrorCode pass_tolerance(PC pc, const char *name, PetscReal tolerance)
{
    char text[32];
    PetscFunctionBegin;
    snprintf(text, sizeof text, "%.17g", tolerance);
    /* Whatever the locale's decimal point. */
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    CALL_STARMG(comm_of(pc), starmg_solver_set(((struct plugin *)pc->data)->solver, name, text));
    PetscFunctionReturn(0);
}

/* Where starmg takes the place of the KSP, it also takes its tolerances, unless it has its own. */
static PetscErrorCode before_solve(PC pc, KSP ksp, Vec b, Vec x)
{
    struct plugin *plugin = pc->data;
    PetscReal rtol = 0, atol = 0;
    PetscBool preonly = PETSC_FALSE, nested = PETSC_FALSE;
    (void)b, (void)x;
    PetscFunctionBegin;
    PetscCall(PCSetFailedReason(pc, PC_NOERROR));
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &preonly));
    if (preonly) {
        PetscCall(KSPGetTolerances(ksp, &rtol, &atol, NULL, NULL));
        /* preonly has no use for these, so it does not read them. */
        PetscObject object = (PetscObject)ksp;
        PetscCall(PetscOptionsGetReal(object->options, object->prefix, "-ksp_rtol", &rtol, NULL));
        PetscCall(PetscOptionsGetReal(object->options, object->prefix, "-ksp_atol", &atol, NULL));
        PetscCall(pass_tolerance(pc, "rtol", rtol));
        PetscCall(pass_tolerance(pc, "atol", atol));
    }
    PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &plugin->forgiving, KSPCG, KSPFCG,
                                        KSPFGMRES, KSPGCR, KSPRICHARDSON, ""));
    /* Within another preconditioner, an outer method that is not known here relies on linearity. */
    if (preonly || plugin->forgiving)
        PetscCall(plugin_is_nested(pc, &nested));
    plugin->alone = preonly && !nested;
    plugin->forgiving = plugin->forgiving && !nested;
    plugin->knows_ksp = PETSC_TRUE;
    PetscCall(build_hierarchy(pc));
    PetscFunctionReturn(0);
}

/* A KSP stops at a vector of infinities, and SNES and TS then recover in their own ways. */
static PetscErrorCode give_up(PC pc, Vec x)
{
    PetscFunctionBegin;
    PetscCheck(!pc->erroriffailure, comm_of(pc), PETSC_ERR_NOT_CONVERGED, "starmg: %s",
               starmg_message());
    PetscCall(PetscInfo(pc, "starmg: %s\n", starmg_message()));
    PetscCall(PCSetFailedReason(pc, PC_SUBPC_ERROR));
#if PETSC_VERSION_GE(3, 22, 0)
    PetscCall(VecFlag(x, 1));
#else
    PetscCall(VecSetInf(x));
#endif
    PetscFunctionReturn(0);
}

/* Another preconditioner may borrow this one from its KSP, and apply it outside any KSPSolve. */
static PetscErrorCode get_ready(PC pc)
{
    struct plugin *plugin = pc->data;
    PetscBool nested = PETSC_FALSE;
    PetscFunctionBegin;
    if (!pc->presolvedone && (plugin->alone || plugin->forgiving))
        PetscCall(plugin_is_nested(pc, &nested));
    if (nested)
        plugin->alone = plugin->forgiving = plugin->ready = PETSC_FALSE;
    if (!plugin->ready)
        PetscCall(build_hierarchy(pc));
    PetscFunctionReturn(0);
}

static PetscErrorCode apply(PC pc, Vec b, Vec x)
{
    const struct plugin *plugin = pc->data;
    const PetscScalar *in = NULL;
    PetscScalar *out = NULL;
    PetscReal norm = 0;
    PetscFunctionBegin;
    PetscCall(get_ready(pc));
    if (solves(plugin))
        PetscCall(VecZeroEntries(x));
    PetscCall(VecGetArrayRead(b, &in));
    PetscCall(VecGetArray(x, &out));
    const starmg_status status = solves(plugin) ? starmg_solve(plugin->solver, in, out)
                                                : starmg_precondition(plugin->solver, in, out);
    PetscCall(VecRestoreArray(x, &out));
    PetscCall(VecRestoreArrayRead(b, &in));
    if (status == STARMG_BAD_INPUT)
        PetscCall(VecNorm(b, NORM_1, &norm));
    if (status == STARMG_NOT_CONVERGED || PetscIsInfOrNanReal(norm))
        PetscCall(give_up(pc, x));
    else
        CALL_STARMG(comm_of(pc), status);
    PetscFunctionReturn(0);
}

static PetscErrorCode apply_transposed(PC pc, Vec b, Vec x)
{
    PetscFunctionBegin;
    PetscCall(get_ready(pc));
    PetscCall(plugin_check_symmetry(pc));
    PetscCall(apply(pc, b, x));
    PetscFunctionReturn(0);
}

/* PETSc sets a PC up again only for a changed matrix, so a solver is told at once. */
static PetscErrorCode set_coordinates(PC pc, PetscInt dimensions, PetscInt points,
                                      PetscReal *values)
{
    struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    PetscCall(coordinates_set(&plugin->coordinates, dimensions, points, values));
    if (plugin->solver) {
        plugin->ready = PETSC_FALSE;
        PetscCall(rows_update_near_null(&plugin->rows, pc->pmat, &plugin->coordinates));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode reset(PC pc)
{
    struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    starmg_solver_destroy(plugin->solver);
    plugin->solver = NULL;
    PetscCall(rows_clear(&plugin->rows));
    PetscCall(coordinates_set(&plugin->coordinates, 0, 0, NULL));
    PetscFunctionReturn(0);
}

static PetscErrorCode destroy(PC pc)
{
    struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    PetscCall(reset(pc));
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
    for (int i = 0; i < plugin->option_count; i++)
        PetscCall(PetscFree(plugin->options[i]));
    PetscCall(PetscFree(plugin->options));
    PetscCall(PetscFree(pc->data));
    PetscFunctionReturn(0);
}

static PetscErrorCode create(PC pc)
{
    struct plugin *plugin = NULL;
    PetscFunctionBegin;
    PetscCall(PetscNew(&plugin));
    while (starmg_option_at(plugin->option_count))
        plugin->option_count++;
    PetscCall(PetscCalloc1(plugin->option_count, &plugin->options));
    pc->data = plugin;
    pc->ops->setfromoptions = plugin_read_options;
    pc->ops->setup = set_up;
    pc->ops->presolve = before_solve;
    pc->ops->apply = apply;
    pc->ops->applytranspose = apply_transposed;
    pc->ops->view = plugin_view;
    pc->ops->reset = reset;
    pc->ops->destroy = destroy;
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", set_coordinates));
    PetscFunctionReturn(0);
}

/* PETSc makes this name from that of the file. Its structures differ between builds, so the
 * program's PETSc has to be the one that this was compiled for. */
STARMG_API PetscErrorCode PetscDLLibraryRegister_starmg_petsc(void)
{
    PetscInt major = 0, minor = 0;
    size_t index_bytes = 0;
    PetscFunctionBegin;
    PetscCall(PetscDataTypeGetSize(PETSC_INT, &index_bytes));
    if (index_bytes == sizeof(PetscInt))
        PetscCall(PetscGetVersionNumber(&major, &minor, NULL, NULL));
    PetscCheck(major == PETSC_VERSION_MAJOR && minor == PETSC_VERSION_MINOR, PETSC_COMM_SELF,
               PETSC_ERR_LIB,
               "starmg's plug-in was built for PETSc %d.%d with %d-bit indices, but this program "
               "uses another: configure starmg with its PETSC_DIR",
               PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, (int)(8 * sizeof(PetscInt)));
    PetscCall(PCRegister("starmg", create));
    PetscFunctionReturn(0);
}
