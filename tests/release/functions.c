/* The functions of release 0.1.0 keep their types, and are exported under its soname. */
#include "release/types.h"
#include "support/harness.h"
#include <dlfcn.h>
#include <starmg_codelets.h>

static bool is_exported(const char *name)
{
    void *library = dlopen("libstarmg.so.0", RTLD_LAZY | RTLD_NOLOAD);
    if (!library)
        return false;
    const bool found = dlsym(library, name) != NULL;
    dlclose(library);
    return found;
}

#define FUNCTION(result, name, parameters)                                                         \
    (CHECK(HAS_TYPE(name, result parameters)), CHECK(is_exported(#name)))

static void functions_remain(void)
{
    /* A linker may drop a library from which nothing is called. */
    REQUIRE(starmg_version() != NULL);
    FUNCTION(const char *, starmg_message, (void));
    FUNCTION(const char *, starmg_version, (void));
    FUNCTION(starmg_status, starmg_start, (MPI_Comm));
    FUNCTION(starmg_status, starmg_platform_report, (MPI_Comm, const starmg_platform **));
    FUNCTION(starmg_status, starmg_operator_destroy, (starmg_operator *));
    FUNCTION(
        starmg_status, starmg_matrix_create,
        (MPI_Comm, int64_t, const int64_t *, const int64_t *, const double *, starmg_operator **));
    FUNCTION(starmg_status, starmg_matrix_set_values, (starmg_operator *, const double *));
    FUNCTION(starmg_status, starmg_matrix_set_near_null,
             (starmg_operator *, int, int, const double *));
    FUNCTION(
        starmg_status, starmg_grid_create,
        (MPI_Comm, int, const int64_t *, const int64_t *, const int64_t *, starmg_operator **));
    FUNCTION(starmg_status, starmg_grid_box, (const starmg_operator *, int64_t *, int64_t *));
    FUNCTION(starmg_status, starmg_grid_set_widths,
             (starmg_operator *, int, double, const double *));
    FUNCTION(starmg_status, starmg_grid_set_coefficient,
             (starmg_operator *, int, double, const double *));
    FUNCTION(starmg_status, starmg_grid_set_shift, (starmg_operator *, double, const double *));
    FUNCTION(starmg_status, starmg_grid_set_boundary,
             (starmg_operator *, int, starmg_boundary, double, double, const double *));
    FUNCTION(starmg_status, starmg_grid_set_per_volume, (starmg_operator *, int));
    FUNCTION(starmg_status, starmg_grid_rhs, (starmg_operator *, double, const double *, double *));
    FUNCTION(starmg_status, starmg_stencil_create,
             (MPI_Comm, int, const int64_t *, const int64_t *, const int64_t *, int, const int *,
              int, starmg_operator **));
    FUNCTION(starmg_status, starmg_stencil_set_values, (starmg_operator *, const double *));
    FUNCTION(starmg_status, starmg_stencil_set_active, (starmg_operator *, const unsigned char *));
    FUNCTION(starmg_status, starmg_elements_create, (MPI_Comm, int, int, starmg_operator **));
    FUNCTION(starmg_status, starmg_elements_box, (const starmg_operator *, int64_t *, int64_t *));
    FUNCTION(starmg_status, starmg_elements_set_material,
             (starmg_operator *, starmg_function, void *));
    FUNCTION(starmg_status, starmg_elements_set_image,
             (starmg_operator *, const int64_t *, const double *));
    FUNCTION(starmg_status, starmg_elements_set_pattern, (starmg_operator *, const char *, double));
    FUNCTION(starmg_status, starmg_elements_set_load,
             (starmg_operator *, starmg_function, starmg_function, void *));
    FUNCTION(starmg_status, starmg_periodic_create,
             (MPI_Comm, const int64_t *, const int64_t *, const int64_t *, const double *,
              const double *, starmg_operator **));
    FUNCTION(starmg_status, starmg_convection_create,
             (MPI_Comm, const int64_t *, const int64_t *, const int64_t *, const double *, int,
              starmg_operator **));
    FUNCTION(starmg_status, starmg_convection_rhs,
             (const starmg_operator *, starmg_function, starmg_function, void *, double *));
    FUNCTION(starmg_status, starmg_flow_create,
             (MPI_Comm, const int64_t *, const int64_t *, const int64_t *, starmg_operator **));
    FUNCTION(starmg_status, starmg_flow_set_viscosity, (starmg_operator *, double));
    FUNCTION(starmg_status, starmg_flow_set_boundary,
             (starmg_operator *, int, starmg_flow_boundary, const double *));
    FUNCTION(starmg_status, starmg_flow_set_profile,
             (starmg_operator *, int, starmg_flow_profile, void *));
    FUNCTION(starmg_status, starmg_flow_add_wall,
             (starmg_operator *, int, const int64_t *, const int64_t *, const double *));
    FUNCTION(starmg_status, starmg_solver_create, (starmg_operator *, starmg_solver **));
    FUNCTION(starmg_status, starmg_solver_destroy, (starmg_solver *));
    FUNCTION(starmg_status, starmg_solver_set, (starmg_solver *, const char *, const char *));
    FUNCTION(starmg_status, starmg_solver_set_monitor, (starmg_solver *, starmg_monitor, void *));
    FUNCTION(starmg_status, starmg_setup, (starmg_solver *));
    FUNCTION(starmg_status, starmg_solve, (starmg_solver *, const double *, double *));
    FUNCTION(starmg_status, starmg_precondition, (starmg_solver *, const double *, double *));
    FUNCTION(starmg_status, starmg_solver_leaves,
             (starmg_solver *, int64_t *, const starmg_leaf **));
    FUNCTION(starmg_status, starmg_solver_report, (const starmg_solver *, const starmg_report **));
    FUNCTION(starmg_status, starmg_plan_grid,
             (int, const int64_t *, int, const char *, const starmg_plan **));
    FUNCTION(const starmg_option *, starmg_option_at, (int));
    FUNCTION(starmg_status, starmg_solver_pieces, (starmg_solver *, int *, const int64_t **));
    FUNCTION(starmg_status, starmg_submit,
             (starmg_solver *, int, int, const starpu_data_handle_t *, const starpu_data_handle_t *,
              starpu_data_handle_t));
    FUNCTION(starmg_status, starmg_wait, (starmg_solver *));
    FUNCTION(starmg_status, starmg_solver_set_smoother,
             (starmg_solver *, struct starpu_codelet *, void *));
    FUNCTION(starmg_status, starmg_solver_tiles,
             (starmg_solver *, int, int *, const starmg_tile *const **));
    FUNCTION(struct starpu_codelet *, starmg_codelet, (starmg_operation));
    CHECK(is_exported("SCOTCH_errorPrint"));
    CHECK(is_exported("SCOTCH_errorPrintW"));
}

static void callbacks_keep_their_types(void)
{
    CHECK(HAS_TYPE((starmg_function)0, double (*)(void *, const double *)));
    CHECK(HAS_TYPE((starmg_flow_profile)0, void (*)(void *, const double *, double *)));
    CHECK(HAS_TYPE((starmg_monitor)0, int (*)(void *, int, double)));
}

TEST_MAIN(TEST(functions_remain), TEST(callbacks_keep_their_types))
