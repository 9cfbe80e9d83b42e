/* starmg plan. */
#ifndef STARMG_CLI_PLAN_H
#define STARMG_CLI_PLAN_H

/* Takes the words after "plan", and returns the exit status. It does not start MPI. */
int plan_command(int count, char **words);

#endif
