! The names of the Fortran module of release 0.1.0.
program released
    use, intrinsic :: iso_c_binding
    use starmg
    implicit none

    if (any([STARMG_OK, STARMG_NOT_CONVERGED, STARMG_BAD_INPUT, STARMG_FAILURE] /= [0, 1, 2, 3])) &
        error stop "a status has changed"
    if (any([STARMG_DIRICHLET, STARMG_NEUMANN, STARMG_ROBIN, STARMG_PERIODIC] /= [0, 1, 2, 3])) &
        error stop "a kind of boundary has changed"
    if (any([STARMG_PERIODIC_X, STARMG_PERIODIC_Y, STARMG_PERIODIC_Z, STARMG_MIRRORED] /= &
            [1, 2, 4, 8])) error stop "a flag has changed"
    if (STARMG_ALL /= -1) error stop "STARMG_ALL has changed"
    ! The compiler makes the other checks: these calls need never run.
    if (command_argument_count() > 0) call every_call()

contains

    ! Each form of each function, with all its keywords and without its optional arguments.
    subroutine every_call()
        type(starmg_operator) :: op
        type(starmg_solver) :: it
        type(starmg_report) :: report
        real(c_double) :: r = 0, b1(1) = 0, b2(1, 1) = 0, b3(1, 1, 1) = 0
        real(c_double) :: x1(1) = 0, x2(1, 1) = 0, x3(1, 1, 1) = 0
        integer(c_int32_t) :: narrow(1) = 0
        integer(c_int64_t) :: wide(1) = 0
        integer :: s, i(1) = 0, j(1) = 0, steps(1, 1) = 0

        s = starmg_matrix_create(comm=0, row_start=narrow, columns=narrow, values=b1, matrix=op)
        s = starmg_matrix_create(comm=0, row_start=wide, columns=wide, values=b1, matrix=op)
        s = starmg_matrix_set_values(matrix=op, values=b1)
        s = starmg_matrix_set_near_null(matrix=op, block_size=1, vectors=b2)
        s = starmg_matrix_set_near_null(op, 1)

        s = starmg_grid_create(comm=0, cells=i, grid=op, first=i, count=i)
        s = starmg_grid_create(0, i, op)
        s = starmg_grid_box(grid=op, first=i, count=j)
        s = starmg_grid_set_widths(grid=op, axis=1, length=r)
        s = starmg_grid_set_widths(grid=op, axis=1, widths=b1)
        s = starmg_grid_set_coefficient(grid=op, axis=1, value=r)
        s = starmg_grid_set_coefficient(grid=op, axis=1, values=b1)
        s = starmg_grid_set_shift(grid=op, value=r)
        s = starmg_grid_set_shift(grid=op, values=b1)
        s = starmg_grid_set_boundary(grid=op, face=1, kind=0, value=r, alpha=r)
        s = starmg_grid_set_boundary(op, 1, 0)
        s = starmg_grid_set_boundary(grid=op, face=1, kind=0, values=b1, alpha=r)
        s = starmg_grid_set_boundary(op, 1, 0, b1)
        s = starmg_grid_set_per_volume(grid=op, per_volume=.true.)
        s = starmg_grid_rhs(grid=op, b=b1)
        s = starmg_grid_rhs(grid=op, b=b2)
        s = starmg_grid_rhs(grid=op, b=b3)

        s = starmg_stencil_create(comm=0, cells=i, offsets=steps, stencil=op, first=i, count=i, &
                                  flags=0)
        s = starmg_stencil_create(0, i, steps, op)
        s = starmg_stencil_set_values(stencil=op, values=b1)
        s = starmg_stencil_set_active(stencil=op, active=[.true.])

        s = starmg_solver_create(op=op, solver=it)
        s = starmg_solver_set(solver=it, name="rtol", value="1")
        s = starmg_setup(solver=it)
        s = starmg_solve(solver=it, b=b1, x=x1)
        s = starmg_solve(solver=it, b=b2, x=x2)
        s = starmg_solve(solver=it, b=b3, x=x3)
        s = starmg_precondition(solver=it, r=b1, z=x1)
        s = starmg_precondition(solver=it, r=b2, z=x2)
        s = starmg_precondition(solver=it, r=b3, z=x3)
        s = starmg_solver_report(solver=it, report=report)
        s = starmg_solver_destroy(solver=it)
        s = starmg_operator_destroy(op=op)

        print *, s, starmg_message(), report%converged, report%iterations, report%level_count, &
            report%unknowns, report%residual, report%setup_seconds, report%solve_seconds, &
            report%history(0), report%method, report%notes
    end subroutine
end program
