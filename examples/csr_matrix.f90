! An MPI program hands starmg its own rows of a sparse matrix, counted from 1: two implicit steps of
! the heat equation, the second one longer.
!
!     mpifort csr_matrix.f90 $(pkg-config --cflags --libs starmg-fortran)
program csr_matrix
    use, intrinsic :: iso_fortran_env, only: error_unit, real64
    use mpi_f08
    use starmg
    implicit none

    integer, parameter :: side = 200, all_rows = side*side
    integer :: rank, ranks, first, rows, i, step
    integer, allocatable :: row_start(:), columns(:)
    real(real64), allocatable :: values(:), b(:), x(:)
    type(starmg_operator) :: matrix
    type(starmg_solver) :: solver
    type(starmg_report) :: report

    call MPI_Init()
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks)

    ! Each rank holds consecutive rows, in rank order.
    first = all_rows*rank/ranks + 1
    rows = all_rows*(rank + 1)/ranks + 1 - first
    allocate (row_start(rows + 1), columns(5*rows), values(5*rows), b(rows), x(rows))
    row_start(1) = 1
    do i = 1, rows
        call write_row(first + i - 1, row_start(i), row_start(i + 1))
    end do

    call check(starmg_matrix_create(MPI_COMM_WORLD%mpi_val, row_start, columns, values, matrix))
    call check(starmg_solver_create(matrix, solver))
    call check(starmg_solver_set(solver, "rtol", "1e-9"))

    x = 1
    do step = 1, 2
        values(row_start(:rows)) = 4 + 0.01_real64/step
        call check(starmg_matrix_set_values(matrix, values))
        b = 0.01_real64/step*x
        call check(starmg_solve(solver, b, x))
        call check(starmg_solver_report(solver, report))
        if (rank == 0) print "(a, i0, a, es8.2)", &
            "Converged after ", report%iterations, " iterations, to a residual of ", report%residual
    end do

    call check(starmg_solver_destroy(solver))
    call check(starmg_operator_destroy(matrix))
    call MPI_Finalize()

contains

    ! Columns are global and may come in any order. Here the diagonal is first.
    subroutine write_row(row, start, next)
        integer, intent(in) :: row, start
        integer, intent(out) :: next
        logical :: inside(5)
        inside = [.true., mod(row, side) /= 1, mod(row, side) /= 0, row > side, &
                  row <= all_rows - side]
        next = start + count(inside)
        columns(start:next - 1) = pack(row + [0, -1, 1, -side, side], inside)
        values(start:next - 1) = pack([4, -1, -1, -1, -1], inside)
    end subroutine

    subroutine check(status)
        integer, intent(in) :: status
        if (status == STARMG_OK) return
        write (error_unit, "(a)") starmg_message()
        error stop 1
    end subroutine
end program
