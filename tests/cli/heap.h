/* The linker sends starmg's own calls of malloc, calloc, realloc, strdup and free here. */
#ifndef STARMG_TESTS_CLI_HEAP_H
#define STARMG_TESTS_CLI_HEAP_H

/* Lets `successes` more allocations succeed and fails the next; negative for never. Returns what
 * was left of the previous count, which is negative once it has struck. */
long heap_fail_after(long successes);

/* How many blocks are allocated, not counting those that StarPU is to free. */
int heap_blocks(void);

#endif
