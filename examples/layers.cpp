// From C++: heat through two layers, with handles that free themselves and errors as exceptions.
//
//     c++ layers.cpp $(pkg-config --cflags --libs starmg)
#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <memory>
#include <starmg.h>
#include <stdexcept>
#include <vector>

namespace
{

void check(starmg_status status)
{
    if (status != STARMG_OK)
        throw std::runtime_error(starmg_message());
}

template <class Handle> using owned = std::unique_ptr<Handle, starmg_status (*)(Handle *)>;

constexpr int64_t side = 128;
constexpr double contrast = 100; // K is 1 where x < 1/2, and this beyond

double exact(double x)
{
    const double flux = 2 * contrast / (1 + contrast);
    return x < 0.5 ? flux * x : 1 - flux * (1 - x) / contrast;
}

// Returns the largest error on this rank.
double solve()
{
    // Declared first, since the grid borrows it.
    std::vector<double> coefficient;

    const std::array<int64_t, 2> cells{side, side};
    std::array<int64_t, 2> first{}, count{};
    starmg_operator *new_grid = nullptr;
    check(starmg_grid_create(MPI_COMM_WORLD, 2, cells.data(), nullptr, nullptr, &new_grid));
    const owned<starmg_operator> grid(new_grid, starmg_operator_destroy);
    check(starmg_grid_box(grid.get(), first.data(), count.data()));
    const auto centre = [&](int64_t cell) { return (first[0] + cell % count[0] + 0.5) / side; };

    const int64_t size = count[0] * count[1];
    for (int64_t cell = 0; cell < size; cell++)
        coefficient.push_back(centre(cell) < 0.5 ? 1 : contrast);
    check(starmg_grid_set_coefficient(grid.get(), STARMG_ALL, 0, coefficient.data()));
    check(starmg_grid_set_boundary(grid.get(), STARMG_ALL, STARMG_NEUMANN, 0, 0, nullptr));
    check(starmg_grid_set_boundary(grid.get(), 0, STARMG_DIRICHLET, 0, 0, nullptr));
    check(starmg_grid_set_boundary(grid.get(), 1, STARMG_DIRICHLET, 0, 1, nullptr));
    std::vector<double> b(size), u(size);
    check(starmg_grid_rhs(grid.get(), 0, nullptr, b.data()));

    starmg_solver *new_solver = nullptr;
    check(starmg_solver_create(grid.get(), &new_solver));
    const owned<starmg_solver> solver(new_solver, starmg_solver_destroy);
    check(starmg_solver_set(solver.get(), "rtol", "1e-12"));
    check(starmg_solve(solver.get(), b.data(), u.data()));

    double error = 0;
    for (int64_t cell = 0; cell < size; cell++)
        error = std::max(error, std::abs(u[cell] - exact(centre(cell))));
    return error;
}

} // namespace

int main()
{
    try {
        const double error = solve();
        std::cout << "Converged, with a largest error of " << error << '\n';
        return error < 1e-6 ? 0 : 1;
    } catch (const std::exception &failure) {
        std::cerr << failure.what() << '\n';
        return 1;
    }
}
