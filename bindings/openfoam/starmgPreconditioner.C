// "preconditioner starmg;" for OpenFOAM's PCG and PBiCGStab.
#include "starmgMatrix.H"

namespace Foam
{

class starmgPreconditioner : public lduMatrix::preconditioner
{
  public:
    TypeName("starmg");

    starmgPreconditioner(const lduMatrix::solver &owner, const dictionary &controls)
        : lduMatrix::preconditioner(owner), controls_(controls)
    {
    }

    // The coefficients of a component are known only here.
    void precondition(solveScalarField &z, const solveScalarField &r,
                      const direction component) const override
    {
        if (!matrix_)
            matrix_ = &starmgMatrix::of(solver_, controls_, component);
        matrix_->precondition(r.cdata(), z.data());
    }

  private:
    dictionary controls_;
    mutable starmgMatrix *matrix_ = nullptr;
};

defineTypeNameAndDebug(starmgPreconditioner, 0);

lduMatrix::preconditioner::addsymMatrixConstructorToTable<starmgPreconditioner>
    addSymmetricStarmgPreconditioner;
lduMatrix::preconditioner::addasymMatrixConstructorToTable<starmgPreconditioner>
    addAsymmetricStarmgPreconditioner;

} // namespace Foam
