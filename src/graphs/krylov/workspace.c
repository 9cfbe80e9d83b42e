#include "graphs/krylov/workspace.h"

starmg_status workspace_create(const struct layout *layout, struct workspace *workspace)
{
    *workspace = (struct workspace){.layout = layout};
    return scalars_create(layout, &workspace->scalars);
}

void workspace_destroy(struct workspace *workspace)
{
    for (int precision = 0; precision < 2; precision++)
        for (int index = 0; index < WORK_VECTORS; index++)
            vector_destroy(workspace->vectors[precision][index]);
    scalars_destroy(workspace->scalars);
    *workspace = (struct workspace){0};
}

starmg_status workspace_vector(struct workspace *workspace, int index, enum precision precision,
                               struct vector **vector)
{
    struct vector **kept = &workspace->vectors[precision][index];
    if (!*kept) {
        const starmg_status status =
            team_agree(workspace->layout->team, vector_create(workspace->layout, precision, kept));
        if (status != STARMG_OK) {
            vector_destroy(*kept);
            *kept = NULL;
            return status;
        }
    }
    *vector = *kept;
    return STARMG_OK;
}

double workspace_sum(struct workspace *workspace)
{
    scalars_reduce(workspace->scalars, SLOT_SUM, 1, NULL);
    return scalars_wait(workspace->scalars)[SLOT_SUM];
}
