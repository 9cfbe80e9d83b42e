/* The smoothers: each one's constant, its value of the option, and its type. */
#ifndef STARMG_GRAPHS_SMOOTHERS_TABLE_H
#define STARMG_GRAPHS_SMOOTHERS_TABLE_H

#define SMOOTHERS(ROW)                                                                             \
    ROW(SMOOTHER_JACOBI, "jacobi", jacobi_smoother)                                                \
    ROW(SMOOTHER_GAUSS_SEIDEL, "gauss-seidel", gauss_seidel_smoother)                              \
    ROW(SMOOTHER_CHEBYSHEV, "chebyshev", chebyshev_smoother)                                       \
    ROW(SMOOTHER_ILU, "ilu", ilu_smoother)                                                         \
    ROW(SMOOTHER_LINE, "line", zebra_smoother)                                                     \
    ROW(SMOOTHER_PLANE, "plane", zebra_smoother)                                                   \
    ROW(SMOOTHER_HYBRID, "hybrid", zebra_smoother)                                                 \
    ROW(SMOOTHER_KRYLOV, "krylov", krylov_smoother)                                                \
    ROW(SMOOTHER_SCHWARZ, "schwarz", schwarz_smoother)                                             \
    ROW(SMOOTHER_OWN, "own", user_smoother)

#endif
