/* Inputs as files, for the harnesses of the readers. */
#ifndef STARMG_TESTS_FUZZ_FILES_H
#define STARMG_TESTS_FUZZ_FILES_H

#include "fuzz.h"
#include "io/io.h"

/* The bits of an input's first byte. Those from FORM_OWN on are for each harness to define. */
enum form { FORM_GZIP = 1, FORM_PARTS = 2, FORM_OWN = 4 };

enum { RANKS = 3 };

/* Writes all but the input's first byte, and gives the path. With FORM_PARTS, the first '@' divides
 * it into two parts as hypre names them. */
const char *files_save(const char *input, size_t size);

/* MPI is not started. From now on it answers that this process is that rank, and sends nothing. */
void files_pretend(int rank, int ranks);

/* Whether a read succeeded. If not, it must have said why. */
bool files_accepted(starmg_status status);

/* The start of a .npy file whose header takes 64 bytes, and which the literal must fill. */
#define NPY(header) "\223NUMPY\1\0\100\0" header

#endif
