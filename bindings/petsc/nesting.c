/* Whether a PC works for another preconditioner. PETSc keeps no record of that: a KSP does not know
 * its owner, SNES and TS indent and prefix theirs just as a PC does, and the nest level of later
 * releases stays 0 in most preconditioners and in every shell. So the call stack is asked. */
#include "plugin.h"
#include <dlfcn.h>
#include <unwind.h>

/* The functions through which PETSc enters a preconditioner. Not every release has them all. */
static const char *const entry_names[] = {"PCApply",
                                          "PCApplyTranspose",
                                          "PCApplyRichardson",
                                          "PCApplySymmetricLeft",
                                          "PCApplySymmetricRight",
                                          "PCMatApply",
                                          "PCMatApplyTranspose",
                                          "PCPreSolve",
                                          "PCPostSolve",
                                          "PCSetUp",
                                          "PCSetUpOnBlocks"};

enum { ENTRIES = sizeof entry_names / sizeof *entry_names };

struct walk {
    uintptr_t entries[ENTRIES];
    int preconditioners;
    PetscBool in_entry;
};

/* An entry that calls another, as PCMatApply calls PCApply, does so for the same PC. */
static _Unwind_Reason_Code visit(struct _Unwind_Context *frame, void *context)
{
    struct walk *walk = context;
    const uintptr_t function = _Unwind_GetRegionStart(frame);
    PetscBool is_entry = PETSC_FALSE;
    for (int i = 0; i < ENTRIES; i++)
        is_entry = is_entry || (function && function == walk->entries[i]);
    walk->preconditioners += is_entry && !walk->in_entry;
    walk->in_entry = is_entry;
    return walk->preconditioners > 1 ? _URC_END_OF_STACK : _URC_NO_REASON;
}

/* A function's plain address may be that of a stub in the program, so the plug-in's own libraries
 * are searched first. That fails in a program that was linked with PETSc and then the plug-in. */
static uintptr_t address_of(const char *name)
{
    const void *address = dlsym(RTLD_NEXT, name);
    return (uintptr_t)(address ? address : dlsym(RTLD_DEFAULT, name));
}

PetscErrorCode plugin_is_nested(PC pc, PetscBool *nested)
{
    struct walk walk = {0};
    PetscFunctionBegin;
    for (int i = 0; i < ENTRIES; i++)
        walk.entries[i] = address_of(entry_names[i]);
    _Unwind_Backtrace(visit, &walk);
    /* The ranks must agree, although PCMPI's servers come here by another way than their client. */
    PetscBool outermost = walk.preconditioners < 2;
    PetscCall(on_any_rank(comm_of(pc), &outermost));
    *nested = !outermost;
    PetscFunctionReturn(0);
}
