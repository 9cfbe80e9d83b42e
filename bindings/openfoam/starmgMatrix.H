// A field's lduMatrix as a starmg operator and solver. OpenFOAM makes a new solver object for each
// solve, so these are kept apart, for as long as the mesh stays as it is.
#ifndef starmgMatrix_H
#define starmgMatrix_H

#include "lduMatrix.H"

#include <cstdint>
#include <starmg.h>
#include <vector>

namespace Foam
{

class starmgMatrix
{
  public:
    // That of the solver's field, with its present coefficients and options. Collective.
    static starmgMatrix &of(const lduMatrix::solver &owner, const dictionary &controls,
                            direction component);

    // Whether it would have all couplings. Collective.
    static bool isWhole(const lduMatrix::solver &owner);

    void set(const char *option, double value);
    const starmg_report &solve(const double *b, double *x);
    void precondition(const double *r, double *z);

    // Two vectors of its size, kept so that a solve faults in no pages.
    solveScalarField residual, work;

  private:
    bool follows(const lduMatrix::solver &owner) const;
    void create(const lduMatrix::solver &owner);
    void setValues(const lduMatrix::solver &owner, direction component);
    void check(starmg_status status) const;

    word field_;
    std::vector<int32_t> owner_, neighbour_, coupledCell_;
    std::vector<double> coupling_;
    starmg_operator *matrix_ = nullptr;
    starmg_solver *solver_ = nullptr;
};

} // namespace Foam

#endif
