// "solver starmg;". OpenFOAM forms the first residual, so that it holds whatever a patch adds, such
// as a fan's jump. starmg solves for the correction, to OpenFOAM's tolerances in its norm.
#include "starmgMatrix.H"

namespace Foam
{

class starmgSolver : public lduMatrix::solver
{
  public:
    TypeName("starmg");

    using lduMatrix::solver::solver;

    solverPerformance solve(scalarField &psi, const scalarField &source,
                            const direction component) const override;

  private:
    solverPerformance solveAround(scalarField &psi, const scalarField &source,
                                  direction component) const;
    void correct(starmgMatrix &kept, scalar factor, scalar tolerance, label iterations,
                 solverPerformance &performance) const;
};

defineTypeNameAndDebug(starmgSolver, 0);

lduMatrix::solver::addsymMatrixConstructorToTable<starmgSolver> addSymmetricStarmgSolver;
lduMatrix::solver::addasymMatrixConstructorToTable<starmgSolver> addAsymmetricStarmgSolver;

// Only OpenFOAM can apply a coupling such as AMI, so its Krylov method runs around the cycle.
solverPerformance starmgSolver::solveAround(scalarField &psi, const scalarField &source,
                                            direction component) const
{
    dictionary cycle(controlDict_), controls(controlDict_);
    cycle.set("preconditioner", typeName);
    controls.set("solver", word(matrix_.symmetric() ? "PCG" : "PBiCGStab"));
    controls.set("preconditioner", cycle);
    return lduMatrix::solver::New(fieldName_, matrix_, interfaceBouCoeffs_, interfaceIntCoeffs_,
                                  interfaces_, controls)
        ->solve(psi, source, component);
}

// Goes on from the correction so far, which is in `work`.
void starmgSolver::correct(starmgMatrix &kept, scalar factor, scalar tolerance, label iterations,
                           solverPerformance &performance) const
{
    kept.set("atol", tolerance * factor);
    kept.set("max-iterations", iterations);
    const starmg_report &report = kept.solve(kept.residual.cdata(), kept.work.data());
    performance.nIterations() += report.iterations;
    performance.finalResidual() = performance.initialResidual() * report.residual;
    if (debug)
        Info << report.notes << flush;
}

solverPerformance starmgSolver::solve(scalarField &psi, const scalarField &source,
                                      const direction component) const
{
    if (!starmgMatrix::isWhole(*this))
        return solveAround(psi, source, component);
    starmgMatrix &kept = starmgMatrix::of(*this, controlDict_, component);
    solverPerformance performance(typeName, fieldName_);
    solveScalarField &residual = kept.residual;
    matrix_.Amul(residual, psi, interfaceBouCoeffs_, interfaces_, component);
    const scalar factor = normFactor(psi, source, residual, kept.work);
    subtract(residual, source, residual);
    matrix_.setResidualField(residual, fieldName_, true);
    performance.initialResidual() = gSumMag(residual, matrix_.mesh().comm()) / factor;
    performance.finalResidual() = performance.initialResidual();
    if (performance.checkConvergence(tolerance_, relTol_) && minIter_ <= 0)
        return performance;

    // OpenFOAM asks for less than the tolerance, and starmg for no more.
    const scalar tolerance = 0.999999 * max(tolerance_, relTol_ * performance.initialResidual());
    kept.work = 0;
    correct(kept, factor, tolerance, maxIter_, performance);
    if (performance.nIterations() < minIter_)
        correct(kept, factor, 0, minIter_ - performance.nIterations(), performance);
    psi += kept.work;
    performance.checkConvergence(tolerance_, relTol_);
    return performance;
}

} // namespace Foam
