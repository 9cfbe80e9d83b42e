/* What ctypes cannot do: pass an MPI_Comm, whose type depends on the MPI, and let an exception out
 * of a monitor. */
#include <dlfcn.h>
#include <starmg.h>
#include <stdbool.h>
#include <stddef.h>
#include <time.h>

/* From Python's stable ABI, declared here so that the build needs no Python headers. */
void *PyEval_SaveThread(void);
void PyEval_RestoreThread(void *thread);
int PyErr_CheckSignals(void);
void *PyObject_CallFunction(void *callable, const char *format, ...);
int PyObject_IsTrue(void *object);
void Py_DecRef(void *object);

/* Open MPI's plug-ins may expect libmpi's symbols to be global. Loading all of starmg that way
 * would also put its BLAS in front of SciPy's. */
void shim_expose_mpi(void)
{
    Dl_info library;
    if (dladdr((void *)PMPI_Init, &library))
        dlopen(library.dli_fname, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);
}

bool shim_mpi_is_running(void)
{
    int initialized = 0;
    int finalized = 0;
    MPI_Initialized(&initialized);
    MPI_Finalized(&finalized);
    return initialized && !finalized;
}

/* `handle` points to a Fortran handle, or is NULL for this process alone. */
static MPI_Comm communicator(const int *handle)
{
    return handle ? MPI_Comm_f2c(*handle) : MPI_COMM_SELF;
}

starmg_status shim_matrix_create(const int *comm, int64_t rows, const int64_t *row_start,
                                 const int64_t *columns, const double *values,
                                 starmg_operator **matrix)
{
    return starmg_matrix_create(communicator(comm), rows, row_start, columns, values, matrix);
}

starmg_status shim_matrix_create32(const int *comm, int64_t rows, const int32_t *row_start,
                                   const int32_t *columns, const double *values,
                                   starmg_operator **matrix)
{
    return starmg_matrix_create32(communicator(comm), rows, row_start, columns, values, matrix);
}

starmg_status shim_grid_create(const int *comm, int dimensions, const int64_t cells[],
                               const int64_t first[], const int64_t count[], starmg_operator **grid)
{
    return starmg_grid_create(communicator(comm), dimensions, cells, first, count, grid);
}

struct watch {
    void *thread;
    void *monitor; /* a Python callable, or NULL */
    double last_look;
    bool stopped;
};

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int look(void *context, int iteration, double residual)
{
    /* A busy Python thread takes milliseconds to give up the GIL, so it is asked for seldom. */
    const double patience = 0.1;
    struct watch *watch = context;
    if (watch->stopped || (!watch->monitor && seconds() < watch->last_look + patience))
        return watch->stopped;
    PyEval_RestoreThread(watch->thread);
    watch->stopped = PyErr_CheckSignals() != 0;
    if (!watch->stopped && watch->monitor) {
        void *answer = PyObject_CallFunction(watch->monitor, "id", iteration, residual);
        watch->stopped = !answer || PyObject_IsTrue(answer) != 0;
        Py_DecRef(answer);
    }
    watch->thread = PyEval_SaveThread();
    watch->last_look = seconds();
    return watch->stopped;
}

/* Called with the GIL, which it releases meanwhile. An exception from the monitor or from a signal
 * handler stops the solve, and is still set on return, for ctypes to raise. */
starmg_status shim_solve(starmg_solver *solver, const double *b, double *x, void *monitor)
{
    struct watch watch = {PyEval_SaveThread(), monitor, seconds(), false};
    starmg_solver_set_monitor(solver, look, &watch);
    const starmg_status status = starmg_solve(solver, b, x);
    starmg_solver_set_monitor(solver, NULL, NULL);
    PyEval_RestoreThread(watch.thread);
    return status;
}
