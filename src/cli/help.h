/* Help texts, on standard output. */
#ifndef STARMG_CLI_HELP_H
#define STARMG_CLI_HELP_H

void help_program(void);
void help_solve(void);
void help_plan(void);

#endif
