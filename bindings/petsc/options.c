/* -pc_starmg_NAME, for each entry of starmg's option table. */
#include "plugin.h"
#include <string.h>

static const char *const application_names[APPLICATIONS] = {"auto", "cycle", "solve"};

PetscErrorCode plugin_pass_options(PC pc)
{
    const struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    for (int i = 0; i < plugin->option_count; i++)
        if (plugin->options[i])
            CALL_STARMG(comm_of(pc), starmg_solver_set(plugin->solver, starmg_option_at(i)->name,
                                                       plugin->options[i]));
    PetscFunctionReturn(0);
}

static PetscErrorCode read_option(option_items PetscOptionsObject, const starmg_option *option,
                                  char **kept)
{
    char name[64], help[1024], value[PETSC_MAX_PATH_LEN] = "";
    PetscBool given = PETSC_FALSE;
    PetscFunctionBegin;
    snprintf(name, sizeof name, "-pc_starmg_%s", option->name);
    for (char *dash = name; (dash = strchr(dash + 1, '-'));)
        *dash = '_';
    if (option->argument) {
        snprintf(help, sizeof help, "%s [%s]", option->help, option->argument);
        PetscCall(PetscOptionsString(name, help, NULL, *kept ? *kept : option->default_value, value,
                                     sizeof value, &given));
    } else {
        PetscBool on = *kept && strcmp(*kept, "on") == 0;
        PetscCall(PetscOptionsBool(name, option->help, NULL, on, &on, &given));
        snprintf(value, sizeof value, "%s", on ? "on" : "off");
    }
    if (given) {
        CALL_STARMG(PetscOptionsObject->comm, starmg_solver_set(NULL, option->name, value));
        PetscCall(PetscFree(*kept));
        PetscCall(PetscStrallocpy(value, kept));
    }
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_read_options(PC pc, option_items PetscOptionsObject)
{
    struct plugin *plugin = pc->data;
    PetscFunctionBegin;
    PetscOptionsHeadBegin(PetscOptionsObject, "starmg options");
    PetscCall(PetscOptionsEList("-pc_starmg_apply",
                                "One fixed cycle or a whole solve; auto solves under -ksp_type "
                                "preonly, unless that is part of another PC",
                                NULL, application_names, APPLICATIONS,
                                application_names[plugin->application], &plugin->application,
                                NULL));
    for (int i = 0; i < plugin->option_count; i++)
        PetscCall(read_option(PetscOptionsObject, starmg_option_at(i), &plugin->options[i]));
    PetscOptionsHeadEnd();
    plugin->ready = PETSC_FALSE;
    PetscFunctionReturn(0);
}
