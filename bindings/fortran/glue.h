/* The C half of the Fortran module, which starmg_glue.inc declares for it.
 *
 * The library borrows arrays, but a Fortran argument may be a temporary that dies with the call. So
 * each operator here owns copies of what it was given, for as long as it or a solver lives. */
#ifndef STARMG_FORTRAN_GLUE_H
#define STARMG_FORTRAN_GLUE_H

#include <starmg.h>
#include <stddef.h>

enum slot {
    SLOT_ROW_START,
    SLOT_COLUMNS,
    SLOT_VALUES,
    SLOT_NEAR_NULL,
    SLOT_ACTIVE,
    SLOT_SHIFT,
    SLOT_COEFFICIENTS,                  /* of all axes, and then of each */
    SLOT_FACES = SLOT_COEFFICIENTS + 4, /* likewise */
    SLOTS = SLOT_FACES + 7
};

struct owner {
    starmg_operator *op;
    MPI_Comm comm; /* a duplicate, to agree on errors */
    _Atomic int references;
    int dimensions; /* 0 for a matrix */
    int64_t cells[3], first[3], count[3];
    int64_t unknowns, values; /* on this rank */
    void *copies[SLOTS];
};

/* Records the message that starmg_message gives in Fortran. */
__attribute__((format(printf, 1, 2))) void glue_record(const char *format, ...);
#define refuse(...) (glue_record(__VA_ARGS__), STARMG_BAD_INPUT)

/* Takes over the message of a call to the library. */
starmg_status glue_pass(starmg_status status);

/* The status and message of the first rank that failed. Collective. */
starmg_status glue_agree(MPI_Comm comm, starmg_status status);

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const starmg_status tried = (call);                                                        \
        if (tried != STARMG_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

/* An owner without an operator yet. Collective. */
starmg_status owner_create(int fortran_comm, struct owner **owner);

/* Ends a creation: releases the owner if it failed. */
starmg_status owner_finish(struct owner **owner, starmg_status status);

starmg_status owner_check(const struct owner *owner);

/* Of `given`, or with NULL uninitialised. */
starmg_status glue_copy(const void *given, int64_t count, size_t size, void **copy);

/* Puts the copy in its slot if the library took it, as `status` says, and frees it otherwise. */
starmg_status owner_keep(struct owner *owner, int slot, void *copy, starmg_status status);

#endif
