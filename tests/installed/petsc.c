/* The plug-in under a program that changes its matrix. It needs -dll_append. */
#include <petscksp.h>
#include <string.h>

enum { ROWS = 6000 };

#define EXPECT(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", #condition)

/* A ring in which each row is coupled to those `reach` away, and sums to `shift`. */
static PetscErrorCode make_ring(MPI_Comm comm, PetscInt reach, PetscScalar shift, Mat *A)
{
    PetscInt first = 0, end = 0;
    PetscCall(MatDestroy(A));
    PetscCall(MatCreate(comm, A));
    PetscCall(MatSetSizes(*A, PETSC_DECIDE, PETSC_DECIDE, ROWS, ROWS));
    PetscCall(MatSetUp(*A));
    PetscCall(MatGetOwnershipRange(*A, &first, &end));
    for (PetscInt row = first; row < end; row++)
        PetscCall(MatSetValues(*A, 1, &row, 3,
                               (PetscInt[]){(row + ROWS - reach) % ROWS, row, (row + reach) % ROWS},
                               (PetscScalar[]){-1, 2 + shift, -1}, INSERT_VALUES));
    PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY);
}

/* Solves for a random x, and judges by the residual of the matrix as it is now. */
static PetscErrorCode expect_solve(KSP ksp, Mat A, KSPConvergedReason expected)
{
    Vec x = NULL, b = NULL, r = NULL;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscReal b_norm = 0, r_norm = 0;
    PetscCall(MatCreateVecs(A, &x, &b));
    PetscCall(VecDuplicate(b, &r));
    PetscCall(VecSetRandom(x, NULL));
    PetscCall(MatMult(A, x, b));
    PetscCall(KSPSetOperators(ksp, A, A));
    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCheck(reason == expected, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s in place of %s",
               KSPConvergedReasons[reason], KSPConvergedReasons[expected]);
    if (reason > 0) {
        PetscCall(MatResidual(A, b, x, r));
        PetscCall(VecNorm(b, NORM_2, &b_norm));
        PetscCall(VecNorm(r, NORM_2, &r_norm));
        EXPECT(r_norm <= 1.01e-10 * b_norm);
    }
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&b));
    return VecDestroy(&r);
}

static PetscErrorCode expect_view(KSP ksp, const char *words)
{
    char text[8192] = "";
    PetscViewer viewer = NULL;
    FILE *file = fmemopen(text, sizeof text - 1, "w");
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    int rank = 0;
    PetscCall(PetscViewerASCIIOpenWithFILE(comm, file, &viewer));
    PetscCall(KSPView(ksp, viewer));
    PetscCall(PetscViewerDestroy(&viewer));
    fclose(file);
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCheck(rank > 0 || strstr(text, words), PETSC_COMM_SELF, PETSC_ERR_PLIB, "no \"%s\" in %s",
               words, text);
    return 0;
}

static PetscErrorCode set(KSP ksp, const char *options)
{
    PetscCall(PetscOptionsInsertString(NULL, options));
    return KSPSetFromOptions(ksp);
}

static PetscErrorCode follow_changes(KSP ksp, MPI_Comm comm, Mat *A)
{
    PetscCall(make_ring(comm, 1, 0.01, A));
    PetscCall(expect_solve(ksp, *A, KSP_CONVERGED_ITS));
    PetscCall(MatShift(*A, 0.01));
    PetscCall(expect_solve(ksp, *A, KSP_CONVERGED_ITS));
    PetscCall(make_ring(comm, 1, 0.03, A));
    PetscCall(expect_solve(ksp, *A, KSP_CONVERGED_ITS));
    PetscCall(expect_view(ksp, "patterns 1, value updates 2"));
    PetscCall(make_ring(comm, 7, 0.03, A));
    PetscCall(expect_solve(ksp, *A, KSP_CONVERGED_ITS));
    return expect_view(ksp, "patterns 2, value updates 2");
}

static PetscErrorCode fail_and_recover(KSP ksp, Mat A)
{
    PetscCall(set(ksp, "-my_pc_starmg_max_iterations 1"));
    PetscCall(expect_solve(ksp, A, KSP_DIVERGED_PC_FAILED));
    PetscCall(set(ksp, "-my_pc_starmg_max_iterations 100"));
    return expect_solve(ksp, A, KSP_CONVERGED_ITS);
}

static PetscErrorCode take_null_spaces(KSP ksp, MPI_Comm comm, Mat *A)
{
    MatNullSpace space = NULL;
    Vec vector = NULL;
    PetscCall(set(ksp, "-my_ksp_type cg -my_ksp_norm_type unpreconditioned -my_ksp_max_it 60"));
    PetscCall(make_ring(comm, 1, 0, A));
    PetscCall(MatNullSpaceCreate(comm, PETSC_TRUE, 0, NULL, &space));
    PetscCall(MatSetNullSpace(*A, space));
    PetscCall(MatNullSpaceDestroy(&space));
    PetscCall(expect_solve(ksp, *A, KSP_CONVERGED_RTOL));
    PetscCall(expect_view(ksp, "one cycle for each application"));

    PetscCall(make_ring(comm, 2, 0.01, A));
    PetscCall(MatSetBlockSize(*A, 2));
    PetscCall(MatConvert(*A, MATBAIJ, MAT_INPLACE_MATRIX, A));
    PetscCall(MatCreateVecs(*A, &vector, NULL));
    PetscCall(VecSetRandom(vector, NULL));
    PetscCall(VecNormalize(vector, NULL));
    PetscCall(MatNullSpaceCreate(comm, PETSC_FALSE, 1, &vector, &space));
    PetscCall(MatSetNearNullSpace(*A, space));
    PetscCall(MatNullSpaceDestroy(&space));
    PetscCall(VecDestroy(&vector));
    PetscCall(expect_solve(ksp, *A, KSP_CONVERGED_RTOL));
    return expect_view(ksp, "block size 2, near-null vectors 1");
}

static PetscErrorCode test_on(MPI_Comm comm)
{
    KSP ksp = NULL;
    Mat A = NULL;
    PetscCall(PetscOptionsClear(NULL));
    PetscCall(KSPCreate(comm, &ksp));
    PetscCall(KSPSetOptionsPrefix(ksp, "my_"));
    PetscCall(set(ksp, "-my_ksp_type preonly -my_ksp_rtol 1e-10 -my_pc_type starmg"));
    PetscCall(follow_changes(ksp, comm, &A));
    PetscCall(fail_and_recover(ksp, A));
    PetscCall(take_null_spaces(ksp, comm, &A));
    PetscCall(MatDestroy(&A));
    return KSPDestroy(&ksp);
}

int main(int argc, char **argv)
{
    MPI_Comm half = MPI_COMM_NULL;
    int rank = 0;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, rank, &half));
    PetscCall(test_on(half));
    PetscCall(test_on(PETSC_COMM_WORLD));
    PetscCallMPI(MPI_Comm_free(&half));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "passed\n"));
    return PetscFinalize();
}
