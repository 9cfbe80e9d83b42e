! The C functions and structures behind the module starmg, which includes this file.

type, bind(c) :: indices
    type(c_ptr) :: data = c_null_ptr
    integer(c_int64_t) :: size
    integer(c_int) :: bytes
end type

type, bind(c) :: extent
    integer(c_int64_t) :: cells(3) = 1, first(3) = 1, count(3) = 1
    integer(c_int) :: dimensions = 0, first_size = -1, count_size = -1
end type

! The first members of starmg_report in starmg.h
type, bind(c) :: c_report
    integer(c_int) :: converged, iterations
    real(c_double) :: residual
    type(c_ptr) :: history
    real(c_double) :: setup_seconds, solve_seconds
    integer(c_int64_t) :: unknowns
    integer(c_int) :: level_count
    type(c_ptr) :: levels
    integer(c_int64_t) :: tasks(3)
    type(c_ptr) :: method, notes
end type

interface
    type(c_ptr) function glue_message() bind(c, name="starmg_fortran_message")
        import
    end function

    integer(c_size_t) function strlen(text) bind(c)
        import
        type(c_ptr), value :: text
    end function

    integer(c_int) function starmg_operator_destroy(op) &
        bind(c, name="starmg_fortran_operator_destroy")
        import
        type(starmg_operator), intent(inout) :: op
    end function

    integer(c_int) function glue_matrix_create(comm, row_start, columns, values, length, matrix) &
        bind(c, name="starmg_fortran_matrix_create")
        import
        integer(c_int), value :: comm
        type(indices), intent(in) :: row_start, columns
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
        type(starmg_operator), intent(out) :: matrix
    end function

    integer(c_int) function glue_matrix_set_values(matrix, values, length) &
        bind(c, name="starmg_fortran_matrix_set_values")
        import
        type(starmg_operator), intent(in) :: matrix
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_matrix_set_near_null(matrix, block_size, values, rows, vectors) &
        bind(c, name="starmg_fortran_matrix_set_near_null")
        import
        type(starmg_operator), intent(in) :: matrix
        integer(c_int), value :: block_size, vectors
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: rows
    end function

    integer(c_int) function glue_grid_create(comm, box, grid) &
        bind(c, name="starmg_fortran_grid_create")
        import
        integer(c_int), value :: comm
        type(extent), value :: box
        type(starmg_operator), intent(out) :: grid
    end function

    integer(c_int) function glue_grid_box(grid, box) bind(c, name="starmg_fortran_grid_box")
        import
        type(starmg_operator), intent(in) :: grid
        type(extent), intent(inout) :: box
    end function

    integer(c_int) function glue_grid_set_widths(grid, axis, values, length) &
        bind(c, name="starmg_fortran_grid_set_widths")
        import
        type(starmg_operator), intent(in) :: grid
        integer(c_int), value :: axis
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_grid_set_coefficient(grid, axis, values, length) &
        bind(c, name="starmg_fortran_grid_set_coefficient")
        import
        type(starmg_operator), intent(in) :: grid
        integer(c_int), value :: axis
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_grid_set_shift(grid, values, length) &
        bind(c, name="starmg_fortran_grid_set_shift")
        import
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_grid_set_boundary(grid, face, kind, alpha, values, length) &
        bind(c, name="starmg_fortran_grid_set_boundary")
        import
        type(starmg_operator), intent(in) :: grid
        integer(c_int), value :: face, kind
        real(c_double), value :: alpha
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_grid_set_per_volume(grid, per_volume) &
        bind(c, name="starmg_fortran_grid_set_per_volume")
        import
        type(starmg_operator), intent(in) :: grid
        integer(c_int), value :: per_volume
    end function

    integer(c_int) function glue_grid_rhs(grid, b, length) bind(c, name="starmg_fortran_grid_rhs")
        import
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(inout) :: b(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_stencil_create(comm, box, offsets, sizes, flags, stencil) &
        bind(c, name="starmg_fortran_stencil_create")
        import
        integer(c_int), value :: comm, flags
        type(extent), value :: box
        integer(c_int), intent(in) :: offsets(*), sizes(2)
        type(starmg_operator), intent(out) :: stencil
    end function

    integer(c_int) function glue_stencil_set_values(stencil, values, length) &
        bind(c, name="starmg_fortran_stencil_set_values")
        import
        type(starmg_operator), intent(in) :: stencil
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function glue_stencil_set_active(stencil, active, length) &
        bind(c, name="starmg_fortran_stencil_set_active")
        import
        type(starmg_operator), intent(in) :: stencil
        integer(c_int8_t), intent(in) :: active(*)
        integer(c_int64_t), value :: length
    end function

    integer(c_int) function starmg_solver_create(op, solver) &
        bind(c, name="starmg_fortran_solver_create")
        import
        type(starmg_operator), intent(in) :: op
        type(starmg_solver), intent(out) :: solver
    end function

    integer(c_int) function starmg_solver_destroy(solver) &
        bind(c, name="starmg_fortran_solver_destroy")
        import
        type(starmg_solver), intent(inout) :: solver
    end function

    integer(c_int) function glue_solver_set(solver, name, value) &
        bind(c, name="starmg_fortran_solver_set")
        import
        type(starmg_solver), intent(in) :: solver
        character(kind=c_char), intent(in) :: name(*), value(*)
    end function

    integer(c_int) function starmg_setup(solver) bind(c, name="starmg_fortran_setup")
        import
        type(starmg_solver), intent(in) :: solver
    end function

    integer(c_int) function glue_solve(solver, b, b_size, x, x_size) &
        bind(c, name="starmg_fortran_solve")
        import
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: b(*)
        real(c_double), intent(inout) :: x(*)
        integer(c_int64_t), value :: b_size, x_size
    end function

    integer(c_int) function glue_precondition(solver, r, r_size, z, z_size) &
        bind(c, name="starmg_fortran_precondition")
        import
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: r(*)
        real(c_double), intent(inout) :: z(*)
        integer(c_int64_t), value :: r_size, z_size
    end function

    integer(c_int) function glue_solver_report(solver, report) &
        bind(c, name="starmg_fortran_solver_report")
        import
        type(starmg_solver), intent(in) :: solver
        type(c_ptr), intent(out) :: report
    end function
end interface
