! starmg for Fortran 2008. Names and meanings are those of starmg.h, except that:
!
! - Rows, columns, entries, cells, axes and faces are counted from 1.
! - `comm` is an integer handle; with mpi_f08, pass comm%mpi_val.
! - Arrays that describe an operator are copied, so they may be expressions or sections. They have
!   one dimension: [k] lays out an array k of any other rank.
!
! Every function but starmg_message returns a status.
module starmg
    use, intrinsic :: iso_c_binding
    implicit none
    private

    public :: starmg_message, starmg_operator_destroy
    public :: starmg_matrix_create, starmg_matrix_set_values, starmg_matrix_set_near_null
    public :: starmg_grid_create, starmg_grid_box, starmg_grid_set_widths
    public :: starmg_grid_set_coefficient, starmg_grid_set_shift, starmg_grid_set_boundary
    public :: starmg_grid_set_per_volume, starmg_grid_rhs
    public :: starmg_stencil_create, starmg_stencil_set_values, starmg_stencil_set_active
    public :: starmg_solver_create, starmg_solver_destroy, starmg_solver_set, starmg_setup
    public :: starmg_solve, starmg_precondition, starmg_solver_report

    integer, parameter, public :: STARMG_OK = 0, STARMG_NOT_CONVERGED = 1, &
                                  STARMG_BAD_INPUT = 2, STARMG_FAILURE = 3
    integer, parameter, public :: STARMG_ALL = -1
    integer, parameter, public :: STARMG_DIRICHLET = 0, STARMG_NEUMANN = 1, STARMG_ROBIN = 2, &
                                  STARMG_PERIODIC = 3
    integer, parameter, public :: STARMG_PERIODIC_X = 1, STARMG_PERIODIC_Y = 2, &
                                  STARMG_PERIODIC_Z = 4, STARMG_MIRRORED = 8

    type, bind(c), public :: starmg_operator
        private
        type(c_ptr) :: owner = c_null_ptr
    end type

    type, bind(c), public :: starmg_solver
        private
        type(c_ptr) :: solver = c_null_ptr, owner = c_null_ptr
    end type

    type, public :: starmg_report
        logical :: converged = .false.
        integer :: iterations = 0, level_count = 0
        integer(c_int64_t) :: unknowns = 0
        real(c_double) :: residual = 0, setup_seconds = 0, solve_seconds = 0
        real(c_double), allocatable :: history(:) ! (0:iterations)
        character(:), allocatable :: method, notes
    end type

    interface starmg_matrix_create
        module procedure matrix_create_32, matrix_create_64
    end interface
    interface starmg_grid_set_widths
        module procedure set_length, set_widths
    end interface
    interface starmg_grid_set_coefficient
        module procedure set_coefficient, set_coefficients
    end interface
    interface starmg_grid_set_shift
        module procedure set_shift, set_shifts
    end interface
    interface starmg_grid_set_boundary
        module procedure set_boundary, set_boundary_values
    end interface
    interface starmg_grid_rhs
        module procedure rhs_1, rhs_2, rhs_3
    end interface
    interface starmg_solve
        module procedure solve_1, solve_2, solve_3
    end interface
    interface starmg_precondition
        module procedure precondition_1, precondition_2, precondition_3
    end interface

    integer, parameter :: long = c_int64_t
    integer(long), parameter :: one_number = -1 ! in place of an array's size

    include "starmg_glue.inc"

contains

    function string_at(address) result(string)
        type(c_ptr), intent(in) :: address
        character(:), allocatable :: string
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(address, letters, [strlen(address)])
        allocate (character(size(letters)) :: string)
        if (size(letters) > 0) string = transfer(letters, string)
    end function

    ! Why this thread's last unsuccessful call failed
    function starmg_message() result(message)
        character(:), allocatable :: message
        message = string_at(glue_message())
    end function

    ! ---- Matrices ----

    integer function matrix_create_32(comm, row_start, columns, values, matrix) result(status)
        integer, intent(in) :: comm
        integer(c_int32_t), intent(in), contiguous, target :: row_start(:), columns(:)
        real(c_double), intent(in) :: values(:)
        type(starmg_operator), intent(out) :: matrix
        type(indices) :: starts, entries
        starts = indices(size=size(row_start, kind=long), bytes=4)
        entries = indices(size=size(columns, kind=long), bytes=4)
        if (starts%size > 0) starts%data = c_loc(row_start)
        if (entries%size > 0) entries%data = c_loc(columns)
        status = glue_matrix_create(int(comm, c_int), starts, entries, values, &
                                    size(values, kind=long), matrix)
    end function

    integer function matrix_create_64(comm, row_start, columns, values, matrix) result(status)
        integer, intent(in) :: comm
        integer(c_int64_t), intent(in), contiguous, target :: row_start(:), columns(:)
        real(c_double), intent(in) :: values(:)
        type(starmg_operator), intent(out) :: matrix
        type(indices) :: starts, entries
        starts = indices(size=size(row_start, kind=long), bytes=8)
        entries = indices(size=size(columns, kind=long), bytes=8)
        if (starts%size > 0) starts%data = c_loc(row_start)
        if (entries%size > 0) entries%data = c_loc(columns)
        status = glue_matrix_create(int(comm, c_int), starts, entries, values, &
                                    size(values, kind=long), matrix)
    end function

    integer function starmg_matrix_set_values(matrix, values) result(status)
        type(starmg_operator), intent(in) :: matrix
        real(c_double), intent(in) :: values(:)
        status = glue_matrix_set_values(matrix, values, size(values, kind=long))
    end function

    integer function starmg_matrix_set_near_null(matrix, block_size, vectors) result(status)
        type(starmg_operator), intent(in) :: matrix
        integer, intent(in) :: block_size
        real(c_double), intent(in), optional :: vectors(:, :) ! (row, vector)
        if (present(vectors)) then
            status = glue_matrix_set_near_null(matrix, int(block_size, c_int), vectors, &
                                               size(vectors, 1, long), size(vectors, 2, c_int))
        else
            status = glue_matrix_set_near_null(matrix, int(block_size, c_int), [0.0_c_double], &
                                               0_long, 0_c_int)
        end if
    end function

    ! ---- Grids and stencils ----

    subroutine take_axes(given, taken, length)
        integer, intent(in), optional :: given(:)
        integer(long), intent(inout) :: taken(3)
        integer(c_int), intent(inout) :: length
        if (.not. present(given)) return
        length = size(given, kind=c_int)
        if (length <= 3) taken(:length) = given
    end subroutine

    type(extent) function extent_of(cells, first, count) result(box)
        integer, intent(in), optional :: cells(:), first(:), count(:)
        call take_axes(cells, box%cells, box%dimensions)
        call take_axes(first, box%first, box%first_size)
        call take_axes(count, box%count, box%count_size)
    end function

    integer function starmg_grid_create(comm, cells, grid, first, count) result(status)
        integer, intent(in) :: comm, cells(:)
        type(starmg_operator), intent(out) :: grid
        integer, intent(in), optional :: first(:), count(:)
        status = glue_grid_create(int(comm, c_int), extent_of(cells, first, count), grid)
    end function

    integer function starmg_grid_box(grid, first, count) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(out) :: first(:), count(:)
        type(extent) :: box
        box = extent(first_size=size(first, kind=c_int), count_size=size(count, kind=c_int))
        status = glue_grid_box(grid, box)
        first = int(reshape(box%first, shape(first), pad=[1_long]))
        count = int(reshape(box%count, shape(count), pad=[1_long]))
    end function

    integer function set_length(grid, axis, length) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(in) :: axis
        real(c_double), intent(in) :: length
        status = glue_grid_set_widths(grid, int(axis, c_int), [length], one_number)
    end function

    integer function set_widths(grid, axis, widths) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(in) :: axis
        real(c_double), intent(in) :: widths(:)
        status = glue_grid_set_widths(grid, int(axis, c_int), widths, size(widths, kind=long))
    end function

    integer function set_coefficient(grid, axis, value) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(in) :: axis
        real(c_double), intent(in) :: value
        status = glue_grid_set_coefficient(grid, int(axis, c_int), [value], one_number)
    end function

    integer function set_coefficients(grid, axis, values) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(in) :: axis
        real(c_double), intent(in) :: values(:)
        status = glue_grid_set_coefficient(grid, int(axis, c_int), values, size(values, kind=long))
    end function

    integer function set_shift(grid, value) result(status)
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(in) :: value
        status = glue_grid_set_shift(grid, [value], one_number)
    end function

    integer function set_shifts(grid, values) result(status)
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(in) :: values(:)
        status = glue_grid_set_shift(grid, values, size(values, kind=long))
    end function

    real(c_double) function or_zero(value)
        real(c_double), intent(in), optional :: value
        or_zero = 0
        if (present(value)) or_zero = value
    end function

    integer function set_boundary(grid, face, kind, value, alpha) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(in) :: face, kind
        real(c_double), intent(in), optional :: value, alpha
        status = glue_grid_set_boundary(grid, int(face, c_int), int(kind, c_int), &
                                        or_zero(alpha), [or_zero(value)], one_number)
    end function

    integer function set_boundary_values(grid, face, kind, values, alpha) result(status)
        type(starmg_operator), intent(in) :: grid
        integer, intent(in) :: face, kind
        real(c_double), intent(in) :: values(:)
        real(c_double), intent(in), optional :: alpha
        status = glue_grid_set_boundary(grid, int(face, c_int), int(kind, c_int), &
                                        or_zero(alpha), values, size(values, kind=long))
    end function

    integer function starmg_grid_set_per_volume(grid, per_volume) result(status)
        type(starmg_operator), intent(in) :: grid
        logical, intent(in) :: per_volume
        status = glue_grid_set_per_volume(grid, merge(1_c_int, 0_c_int, per_volume))
    end function

    ! b holds the source f on entry.
    integer function rhs_1(grid, b) result(status)
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(inout) :: b(:)
        status = glue_grid_rhs(grid, b, size(b, kind=long))
    end function

    integer function rhs_2(grid, b) result(status)
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(inout) :: b(:, :)
        status = glue_grid_rhs(grid, b, size(b, kind=long))
    end function

    integer function rhs_3(grid, b) result(status)
        type(starmg_operator), intent(in) :: grid
        real(c_double), intent(inout) :: b(:, :, :)
        status = glue_grid_rhs(grid, b, size(b, kind=long))
    end function

    integer function starmg_stencil_create(comm, cells, offsets, stencil, first, count, flags) &
        result(status)
        integer, intent(in) :: comm, cells(:), offsets(:, :) ! (axis, point)
        type(starmg_operator), intent(out) :: stencil
        integer, intent(in), optional :: first(:), count(:), flags
        integer(c_int) :: given_flags
        given_flags = 0
        if (present(flags)) given_flags = int(flags, c_int)
        status = glue_stencil_create(int(comm, c_int), extent_of(cells, first, count), &
                                     int(offsets, c_int), shape(offsets, c_int), given_flags, &
                                     stencil)
    end function

    integer function starmg_stencil_set_values(stencil, values) result(status)
        type(starmg_operator), intent(in) :: stencil
        real(c_double), intent(in) :: values(:) ! the point runs fastest, and then x
        status = glue_stencil_set_values(stencil, values, size(values, kind=long))
    end function

    integer function starmg_stencil_set_active(stencil, active) result(status)
        type(starmg_operator), intent(in) :: stencil
        logical, intent(in) :: active(:)
        status = glue_stencil_set_active(stencil, merge(1_c_int8_t, 0_c_int8_t, active), &
                                         size(active, kind=long))
    end function

    ! ---- Solvers ----

    integer function starmg_solver_set(solver, name, value) result(status)
        type(starmg_solver), intent(in) :: solver
        character(*), intent(in) :: name, value
        status = glue_solver_set(solver, trim(adjustl(name))//c_null_char, &
                                 trim(adjustl(value))//c_null_char)
    end function

    integer function solve_1(solver, b, x) result(status)
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: b(:)
        real(c_double), intent(inout) :: x(:)
        status = glue_solve(solver, b, size(b, kind=long), x, size(x, kind=long))
    end function

    integer function solve_2(solver, b, x) result(status)
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: b(:, :)
        real(c_double), intent(inout) :: x(:, :)
        status = glue_solve(solver, b, size(b, kind=long), x, size(x, kind=long))
    end function

    integer function solve_3(solver, b, x) result(status)
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: b(:, :, :)
        real(c_double), intent(inout) :: x(:, :, :)
        status = glue_solve(solver, b, size(b, kind=long), x, size(x, kind=long))
    end function

    integer function precondition_1(solver, r, z) result(status)
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: r(:)
        real(c_double), intent(inout) :: z(:)
        status = glue_precondition(solver, r, size(r, kind=long), z, size(z, kind=long))
    end function

    integer function precondition_2(solver, r, z) result(status)
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: r(:, :)
        real(c_double), intent(inout) :: z(:, :)
        status = glue_precondition(solver, r, size(r, kind=long), z, size(z, kind=long))
    end function

    integer function precondition_3(solver, r, z) result(status)
        type(starmg_solver), intent(in) :: solver
        real(c_double), intent(in) :: r(:, :, :)
        real(c_double), intent(inout) :: z(:, :, :)
        status = glue_precondition(solver, r, size(r, kind=long), z, size(z, kind=long))
    end function

    integer function starmg_solver_report(solver, report) result(status)
        type(starmg_solver), intent(in) :: solver
        type(starmg_report), intent(out) :: report
        type(c_ptr) :: address
        type(c_report), pointer :: given
        real(c_double), pointer :: history(:)
        status = glue_solver_report(solver, address)
        if (status /= STARMG_OK) return
        call c_f_pointer(address, given)
        call c_f_pointer(given%history, history, [given%iterations + 1])
        report%converged = given%converged /= 0
        report%iterations = given%iterations
        report%level_count = given%level_count
        report%unknowns = given%unknowns
        report%residual = given%residual
        report%setup_seconds = given%setup_seconds
        report%solve_seconds = given%solve_seconds
        allocate (report%history(0:given%iterations), source=history)
        report%method = string_at(given%method)
        report%notes = string_at(given%notes)
    end function
end module
