! The Fortran module against known solutions, on any number of ranks, with integer handles.
program fortran
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use mpi
    use starmg
    implicit none

    integer, parameter :: dp = real64
    integer :: rank, ranks, ignored, failures = 0

    call MPI_Init(ignored)
    call MPI_Comm_rank(MPI_COMM_WORLD, rank, ignored)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks, ignored)
    call test_matrix(MPI_COMM_WORLD, rank, ranks)
    call test_matrix(MPI_COMM_SELF, 0, 1)
    call test_bad_matrices()
    call test_grid()
    call test_stencil()
    call MPI_Finalize(ignored)
    if (failures > 0) error stop 1
    if (rank == 0) print "(a)", "passed"

contains

    subroutine expect(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (holds) return
        print "(a, i0, 4a)", "rank ", rank, " failed: ", what, "; last message: ", starmg_message()
        failures = failures + 1
    end subroutine

    subroutine ok(status)
        integer, intent(in) :: status
        call expect(status == STARMG_OK, "a call succeeds")
    end subroutine

    subroutine refused(status, words)
        integer, intent(in) :: status
        character(*), intent(in) :: words
        call expect(status == STARMG_BAD_INPUT, "refusal: "//words)
        call expect(index(starmg_message(), words) > 0, "message: "//words)
    end subroutine

    ! A ring with 3 on the diagonal, so that x = 1 for b = 1. All arguments are temporaries, and the
    ! operator goes before its solver.
    subroutine test_matrix(comm, place, places)
        integer, intent(in) :: comm, place, places
        integer, parameter :: n = 3000
        integer :: i, j
        real(dp) :: x(2, n), z(n)
        type(starmg_operator) :: matrix
        type(starmg_solver) :: solver
        type(starmg_report) :: report

        call ok(starmg_matrix_create(comm, [(3_int64*i + 1, i=0, n)], &
            [((int(modulo(place*n + i + j, places*n) + 1, int64), j=-1, 1), i=0, n - 1)], &
            [([-1.0_dp, 3.0_dp, -1.0_dp], i=1, n)], matrix))
        call ok(starmg_solver_create(matrix, solver))
        call ok(starmg_solver_set(solver, "rtol  ", " 1e-11  "))
        x = 0
        call ok(starmg_solve(solver, [(1.0_dp, i=1, n)], x(1, :)))
        call expect(all(abs(x(1, :) - 1) < 1e-8) .and. all(abs(x(2, :)) <= 0), "x in a section")

        call ok(starmg_matrix_set_values(matrix, [([-1.0_dp, 2.5_dp, -1.0_dp], i=1, n)]))
        call ok(starmg_matrix_set_near_null(matrix, 2, reshape([(1.0_dp*i, i=1, n)], [n, 1])))
        call refused(starmg_matrix_set_values(matrix, [1.0_dp]), "row_start counts 9000 entries")
        call ok(starmg_operator_destroy(matrix))
        call ok(starmg_solve(solver, [(1.0_dp, i=1, n)], x(1, :)))
        call expect(all(abs(x(1, :) - 2) < 1e-8), "x for new values")
        call ok(starmg_solver_report(solver, report))
        call expect(report%converged .and. report%unknowns == n*places .and. &
                    report%level_count > 0 .and. index(report%method, "rtol=1e-11") > 0, "report")
        call expect(abs(report%history(0) - 0.5) < 1e-6 .and. &
                    report%history(report%iterations) <= 1e-11, "history")

        z = 0
        call ok(starmg_precondition(solver, [(1.0_dp, i=1, n)], z))
        call expect(all(abs(z - 2) < 1), "a cycle approximates the inverse")
        call refused(starmg_solve(solver, z, x(1, :n - merge(1, 0, place == 0))), "3000 and 2999")
        call refused(starmg_solver_set(solver, "cycle", "q"), "its choices are")
        call ok(starmg_solver_destroy(solver))
        call refused(starmg_setup(solver), "has not been created")
    end subroutine

    ! Only the last rank is at fault, and all hear of it.
    subroutine test_bad_matrices()
        type(starmg_operator) :: matrix
        character(80) :: words
        integer :: fault
        fault = merge(1, 0, rank == ranks - 1)
        write (words, "(a, i0, a, i0)") "row ", ranks, &
            " has the column 0, which is out of range: columns run from 1 to ", ranks
        call refused(starmg_matrix_create(MPI_COMM_WORLD, [1, 2], [1 - fault], [1.0_dp], matrix), &
                     trim(words))
        call refused(starmg_matrix_create(MPI_COMM_WORLD, [1, 2] - fault, [1], [1.0_dp], matrix), &
                     "row_start(1) is 0")
        call refused(starmg_matrix_create(MPI_COMM_WORLD, [1, 2 + fault], [1], [1.0_dp], matrix), &
                     "columns has 1 elements")
        call refused(starmg_matrix_create(MPI_COMM_NULL, [1, 2], [1], [1.0_dp], matrix), &
                     "MPI_COMM_NULL")
    end subroutine

    ! u = x + 2 y on [0, 2] x [0, 1], which the scheme reproduces, with K = 3 and s = 5
    subroutine test_grid()
        integer, parameter :: nx = 16, ny = 24
        integer :: first(2), count(2), i, j
        real(dp), allocatable :: exact(:, :), b(:, :), u(:, :), y(:)
        type(starmg_operator) :: grid
        type(starmg_solver) :: solver

        call ok(starmg_grid_create(MPI_COMM_WORLD, [nx, ny], grid, [1, ny*rank/ranks + 1], &
                                   [nx, ny*(rank + 1)/ranks - ny*rank/ranks]))
        call ok(starmg_grid_box(grid, first, count))
        call expect(all(first == [1, ny*rank/ranks + 1]), "the box is counted from 1")
        allocate (y(count(2)), exact(nx, count(2)))
        y(:) = [((first(2) + j - 1.5_dp)/ny, j=1, count(2))]
        exact(:, :) = reshape([(((i - 0.5_dp)*2/nx + 2*y(j), i=1, nx), j=1, count(2))], count)
        allocate (b, u, source=5*exact)

        call ok(starmg_grid_set_widths(grid, 1, 2.0_dp))
        call ok(starmg_grid_set_widths(grid, 2, [(1.0_dp/ny, j=1, ny)]))
        call ok(starmg_grid_set_coefficient(grid, STARMG_ALL, [0*exact + 3]))
        call ok(starmg_grid_set_coefficient(grid, 2, 3.0_dp))
        call ok(starmg_grid_set_shift(grid, [0*exact + 5]))
        call ok(starmg_grid_set_boundary(grid, 1, STARMG_DIRICHLET, 2*y))
        call ok(starmg_grid_set_boundary(grid, 2, STARMG_ROBIN, 3 + 7*(2 + 2*y), alpha=7.0_dp))
        call ok(starmg_grid_set_boundary(grid, 3, STARMG_NEUMANN, [(-6.0_dp, i=1, nx)]))
        call ok(starmg_grid_set_boundary(grid, 4, STARMG_NEUMANN, 6.0_dp))
        call ok(starmg_grid_set_per_volume(grid, .true.))
        call refused(starmg_grid_set_boundary(grid, 0, STARMG_NEUMANN), "face 0: this grid's are 1 to 4")
        call refused(starmg_grid_set_shift(grid, y), "the shift has")
        call ok(starmg_grid_rhs(grid, b))
        call ok(starmg_solver_create(grid, solver))
        call ok(starmg_solver_set(solver, "rtol", "1e-12"))
        call ok(starmg_solve(solver, b, u))
        call expect(all(abs(u - exact) < 1e-8), "u on a grid")
        call ok(starmg_solver_destroy(solver))
        call ok(starmg_operator_destroy(grid))
        call refused(starmg_grid_create(MPI_COMM_WORLD, [4, 4], grid, [0, 1], [4, 4]), &
                     "the cells 0 to 3 along x")
    end subroutine

    ! Periodic along x and uncoupled along y and z, so that x = 1 except in an inactive plane
    subroutine test_stencil()
        integer :: first(3), count(3), i, j, k
        real(dp), allocatable :: x(:, :, :)
        logical, allocatable :: active(:)
        type(starmg_operator) :: stencil
        type(starmg_solver) :: solver

        call ok(starmg_stencil_create(MPI_COMM_WORLD, [8, 6, 12], &
            reshape([0, 0, 0, -1, 0, 0, 1, 0, 0], [3, 3]), stencil, flags=STARMG_PERIODIC_X))
        call ok(starmg_grid_box(stencil, first, count))
        allocate (x(count(1), count(2), count(3)), source=7.0_dp)
        allocate (active(size(x)))
        active(:) = [(((first(3) + k - 1 /= 1, i=1, count(1)), j=1, count(2)), k=1, count(3))]
        call ok(starmg_stencil_set_values(stencil, [([4.0_dp, -2.0_dp, -1.0_dp], i=1, size(x))]))
        call ok(starmg_stencil_set_active(stencil, active))
        call ok(starmg_solver_create(stencil, solver))
        call ok(starmg_solve(solver, 0*x + 1, x))
        call expect(all(abs([x] - merge(1, 7, active)) < 1e-6), "x on a stencil")
        call ok(starmg_solver_destroy(solver))
        call ok(starmg_operator_destroy(stencil))
    end subroutine
end program
