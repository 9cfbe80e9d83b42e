/* Cycles on the application's own handles. */
#ifndef STARMG_MG_SUBMISSION_H
#define STARMG_MG_SUBMISSION_H

/* What a solver keeps for that, as long as its problem. */
struct submission;

void submission_destroy(struct submission *submission);

#endif
