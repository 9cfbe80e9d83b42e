/* hypre's side of the comparison. */
#ifndef STARMG_BENCH_PEER_H
#define STARMG_BENCH_PEER_H

#include "measure.h"

enum { PEER_MAX_ITERATIONS = 500 };

typedef enum peer_solver { PEER_PFMG, PEER_SMG, PEER_AMG } peer_solver;

/* Settings are "name=value,name=value,...". Those left out keep hypre's defaults. */
typedef struct peer_settings {
    peer_solver solver; /* pfmg, smg or amg; by default PFMG for a grid, BoomerAMG for a matrix */
    /* PFMG; SMG reads sweeps, symmetric and split */
    double relax;     /* 1 weighted Jacobi, 2 symmetric red-black Gauss-Seidel */
    double rap;       /* 0 Galerkin, 1 five- or seven-point coarse operators */
    double skip;      /* 1 skips relaxation on some levels of an isotropic problem */
    double sweeps;    /* before and after the coarse correction */
    double symmetric; /* 1 stores half the stencil */
    double constant;  /* 1 stores constant off-diagonal entries once */
    double split;     /* ranks own slabs across the last axis (0), the one before it (1), ... */
    /* BoomerAMG */
    double aggressive;   /* levels of aggressive coarsening */
    double strength;     /* the threshold of a strong connection */
    double transpose;    /* 1 keeps the restriction matrices */
    double coarsen;      /* 10 HMIS, 8 PMIS */
    double interp;       /* 6 extended+i, 17 the same by matrix products, 3 direct, 0 classical */
    double weights;      /* the most in a row of the interpolation */
    double long_interp;  /* on aggressive levels: 4 multipass, 5 two-stage extended */
    double long_weights; /* and the most weights there; 0 for no limit */
    double paths;        /* that make a strong connection on aggressive levels */
    double plain;        /* 1 for hybrid Gauss-Seidel without the l1 terms */
    double keep;         /* in a sequence, 1 keeps the first setup */
} peer_settings;

/* This rank's share of `count` items starts at peer_share(count, 0) and ends before (count, 1). */
int peer_share(int64_t count, int end);

/* Each copies this rank's part of the system into hypre and destroys the original, so that it does
 * not count as hypre's memory. It then times CG, and returns a vector of all unknowns that holds
 * this rank's part of the solution and zero elsewhere. */
double *solve_by_struct(problem *system, const peer_settings *settings, measurement *run);
double *solve_by_boomeramg(problem *system, const peer_settings *settings, measurement *run);

/* Times the sequence that a problem begins, and prints its figures. */
void drift_by_boomeramg(const problem *system, const peer_settings *settings);

#endif
