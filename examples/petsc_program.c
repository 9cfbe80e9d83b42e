/* A plain PETSc program: its solver is whatever the options say. It reads a matrix in PETSc's
 * binary format, and with -rhs the b that follows it, or else makes a Laplacian.
 *
 *     mpicc petsc_program.c $(pkg-config --cflags --libs PETSc)
 *     ./a.out [-f FILE [-rhs] | -side N] -ksp_type cg -pc_type ... */
#include <petscksp.h>

static PetscErrorCode make_laplacian(Mat A, PetscInt side)
{
    PetscInt first = 0, end = 0;
    PetscFunctionBeginUser;
    PetscCall(MatSetSizes(A, PETSC_DECIDE, PETSC_DECIDE, side * side, side * side));
    PetscCall(MatSetUp(A));
    PetscCall(MatGetOwnershipRange(A, &first, &end));
    for (PetscInt row = first; row < end; row++) {
        /* PETSc skips negative columns. */
        const PetscInt columns[] = {row, row % side > 0 ? row - 1 : -1,
                                    (row + 1) % side > 0 ? row + 1 : -1, row - side,
                                    row + side < side * side ? row + side : -1};
        const PetscScalar values[] = {4, -1, -1, -1, -1};
        PetscCall(MatSetValues(A, 1, &row, 5, columns, values, INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(0);
}

static PetscErrorCode make_system(Mat *A, Vec *b)
{
    char path[PETSC_MAX_PATH_LEN];
    PetscBool has_file = PETSC_FALSE, has_b = PETSC_FALSE;
    PetscInt side = 200;
    PetscViewer file = NULL;
    PetscFunctionBeginUser;
    PetscCall(PetscOptionsGetString(NULL, NULL, "-f", path, sizeof path, &has_file));
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-rhs", &has_b, NULL));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-side", &side, NULL));
    PetscCall(MatCreate(PETSC_COMM_WORLD, A));
    PetscCall(MatSetFromOptions(*A));
    if (has_file) {
        PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, &file));
        PetscCall(MatLoad(*A, file));
    } else {
        PetscCall(make_laplacian(*A, side));
    }
    PetscCall(MatCreateVecs(*A, NULL, b));
    PetscCall(has_file && has_b ? VecLoad(*b, file) : VecSet(*b, 1));
    PetscCall(PetscViewerDestroy(&file));
    PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
    Mat A = NULL;
    Vec b = NULL, x = NULL, r = NULL;
    KSP ksp = NULL;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    PetscReal b_norm = 0, r_norm = 0;

    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(make_system(&A, &b));
    PetscCall(MatCreateVecs(A, &x, &r));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, A, A));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(KSPSolve(ksp, b, x));

    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(MatResidual(A, b, x, r));
    PetscCall(VecNorm(b, NORM_2, &b_norm));
    PetscCall(VecNorm(r, NORM_2, &r_norm));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "%s after %" PetscInt_FMT " iterations, with |b - A x| / |b| = %.2e\n",
                          KSPConvergedReasons[reason], iterations, (double)(r_norm / b_norm)));

    PetscCall(KSPDestroy(&ksp));
    PetscCall(MatDestroy(&A));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&r));
    PetscCall(PetscFinalize());
    return reason > 0 ? 0 : 1;
}
