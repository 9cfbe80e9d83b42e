/* -ksp_view */
#include "plugin.h"
#include <string.h>

static PetscErrorCode view_report(const starmg_report *report, PetscViewer viewer)
{
    PetscFunctionBegin;
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", report->method));
    for (int i = 0; i < report->level_count; i++) {
        const starmg_level_report *level = report->levels[i];
        PetscCall(PetscViewerASCIIPrintf(
            viewer, "  level %d: %s, %lld unknowns, %lld nonzeros, tiles %d, ranks %d\n", i,
            level->kind, (long long)level->unknowns, (long long)level->nonzeros, level->tiles,
            level->ranks));
    }
    for (const char *note = report->notes; *note;) {
        const int length = (int)strcspn(note, "\n");
        char line[1024];
        snprintf(line, sizeof line, "%.*s", length, note);
        PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", line));
        note += length + (note[length] != '\0');
    }
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_view(PC pc, PetscViewer viewer)
{
    const struct plugin *plugin = pc->data;
    const starmg_report *report = NULL;
    PetscBool is_text = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
    if (!is_text)
        PetscFunctionReturn(0);
    PetscCall(PetscViewerASCIIPrintf(viewer, "  starmg %s, %s for each application\n",
                                     starmg_version(), solves(plugin) ? "a solve" : "one cycle"));
    if (!plugin->solver)
        PetscFunctionReturn(0);
    PetscCall(PetscViewerASCIIPrintf(
        viewer,
        "  patterns %" PetscInt_FMT ", value updates %" PetscInt_FMT ", block size %" PetscInt_FMT
        ", near-null vectors %" PetscInt_FMT "\n",
        plugin->builds, plugin->updates, plugin->rows.block_size, plugin->rows.vector_count));
    CALL_STARMG(comm_of(pc), starmg_solver_report(plugin->solver, &report));
    PetscCall(view_report(report, viewer));
    if (solves(plugin))
        PetscCall(PetscViewerASCIIPrintf(viewer,
                                         "  last solve: %s, iterations %d, relative residual %g\n",
                                         report->converged ? "converged" : "not converged",
                                         report->iterations, report->residual));
    PetscFunctionReturn(0);
}
