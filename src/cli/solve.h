/* The command starmg solve. */
#ifndef STARMG_CLI_SOLVE_H
#define STARMG_CLI_SOLVE_H

/* Takes the words after "solve", once MPI runs, and returns the exit status. Collective. */
int solve_command(int count, char **words);

#endif
