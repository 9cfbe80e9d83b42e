/* The plug-in within other preconditioners, transposed, and with coordinates. It needs
 * -dll_append. */
#include <petscsnes.h>
#include <string.h>

enum { SIDE = 24, NODES = SIDE * SIDE };

#define EXPECT(condition, value)                                                                   \
    PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s fails at %g", #condition,           \
               (double)(value))

/* Each rank has whole nodes, of `unknowns` rows each. */
static PetscErrorCode create_matrix(PetscInt unknowns, PetscInt block_size, Mat *A)
{
    PetscInt nodes = PETSC_DECIDE, all = NODES;
    PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &nodes, &all));
    PetscCall(MatCreate(PETSC_COMM_WORLD, A));
    PetscCall(MatSetSizes(*A, nodes * unknowns, nodes * unknowns, PETSC_DECIDE, PETSC_DECIDE));
    PetscCall(MatSetBlockSize(*A, block_size));
    PetscCall(MatSetType(*A, MATAIJ));
    PetscCall(MatSeqAIJSetPreallocation(*A, 27 * unknowns, NULL));
    return MatMPIAIJSetPreallocation(*A, 27 * unknowns, NULL, 27 * unknowns, NULL);
}

static PetscErrorCode assemble(Mat A)
{
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY);
}

/* PETSc skips the negative rows and columns of nodes beyond the square. */
static PetscInt node_at(PetscInt i, PetscInt j)
{
    return i < 0 || j < 0 || i >= SIDE || j >= SIDE ? -NODES : j * SIDE + i;
}

static PetscErrorCode add_laplacian(Mat A, PetscInt node, PetscInt unknowns, PetscInt field)
{
    const PetscInt i = node % SIDE, j = node / SIDE;
    PetscInt at[] = {node, node_at(i - 1, j), node_at(i + 1, j), node_at(i, j - 1),
                     node_at(i, j + 1)};
    for (int k = 0; k < 5; k++)
        at[k] = at[k] * unknowns + field;
    return MatSetValues(A, 1, at, 5, at, (PetscScalar[]){4, -1, -1, -1, -1}, ADD_VALUES);
}

static PetscErrorCode make_poisson(Mat *A)
{
    PetscInt first = 0, end = 0;
    PetscCall(create_matrix(1, 1, A));
    PetscCall(MatGetOwnershipRange(*A, &first, &end));
    for (PetscInt node = first; node < end; node++)
        PetscCall(add_laplacian(*A, node, 1, 0));
    return assemble(*A);
}

/* Staggered u, v and p, where `pressure` is the diagonal of the last. */
static PetscErrorCode make_stokes(PetscScalar pressure, Mat *A)
{
    PetscInt first = 0, end = 0;
    PetscCall(create_matrix(3, 3, A));
    PetscCall(MatGetOwnershipRange(*A, &first, &end));
    for (PetscInt node = first / 3; node < end / 3; node++) {
        const PetscInt p = 3 * node + 2;
        PetscCall(MatSetValue(*A, p, p, pressure, ADD_VALUES));
        for (PetscInt axis = 0; axis < 2; axis++) {
            const PetscInt next = node_at(node % SIDE + 1 - axis, node / SIDE + axis);
            const PetscInt faces[] = {3 * node + axis, 3 * next + axis};
            const PetscScalar signs[] = {1, -1};
            PetscCall(add_laplacian(*A, node, 3, axis));
            PetscCall(MatSetValues(*A, 1, &p, 2, faces, signs, ADD_VALUES));
            PetscCall(MatSetValues(*A, 2, faces, 1, &p, signs, ADD_VALUES));
        }
    }
    return assemble(*A);
}

static PetscErrorCode use_options(const char *options)
{
    PetscCall(PetscOptionsClear(NULL));
    return PetscOptionsInsertString(NULL, options);
}

static PetscErrorCode make_ksp(Mat A, Mat P, const char *options, KSP *ksp)
{
    PetscCall(use_options(options));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
    PetscCall(KSPSetOperators(*ksp, A, P));
    return KSPSetFromOptions(*ksp);
}

/* Gives the true relative residual for a random b. */
static PetscErrorCode solve(KSP ksp, PetscErrorCode (*method)(KSP, Vec, Vec), PetscReal *residual)
{
    Mat A = NULL;
    Vec x = NULL, b = NULL;
    PetscReal norm = 0;
    PetscCall(KSPGetOperators(ksp, &A, NULL));
    PetscCall(MatCreateVecs(A, &x, &b));
    PetscCall(VecSetRandom(b, NULL));
    PetscCall(VecShift(b, -0.5));
    PetscCall(VecNormalize(b, &norm));
    PetscCall(method(ksp, b, x));
    PetscCall(VecScale(x, -1));
    PetscCall(MatMultAdd(A, x, b, b));
    PetscCall(VecNorm(b, NORM_2, residual));
    PetscCall(VecDestroy(&x));
    return VecDestroy(&b);
}

static PetscErrorCode expect_linear(PC pc, Mat A, const char *name)
{
    Vec u = NULL, *in = NULL, *out = NULL;
    PetscReal size = 0, error = 0;
    PetscCall(MatCreateVecs(A, &u, NULL));
    PetscCall(VecDuplicateVecs(u, 3, &in));
    PetscCall(VecDuplicateVecs(u, 3, &out));
    PetscCall(VecSetRandom(in[0], NULL));
    PetscCall(MatMult(A, in[0], in[1]));
    PetscCall(VecWAXPY(in[2], 0.7, in[0], in[1]));
    for (int i = 0; i < 3; i++)
        PetscCall(PCApply(pc, in[i], out[i]));
    PetscCall(VecNorm(out[2], NORM_2, &size));
    PetscCall(VecAXPBYPCZ(out[2], -0.7, -1, 1, out[0], out[1]));
    PetscCall(VecNorm(out[2], NORM_2, &error));
    PetscCheck(error < 1e-12 * size, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s is linear only to %g",
               name, error / size);
    PetscCall(VecDestroyVecs(3, &in));
    PetscCall(VecDestroyVecs(3, &out));
    return VecDestroy(&u);
}

static PetscErrorCode nest_in_petsc(Mat A)
{
    /* The options of the outer preconditioner, and the prefix of the inner one. */
    static const char *const nestings[][2] = {
        {"bjacobi", "sub_"},
        {"bjacobi -pc_bjacobi_blocks 1 -sub_ksp_type preonly", "sub_"},
        {"bjacobi -pc_bjacobi_blocks 4", "sub_"},
        {"bjacobi -sub_ksp_type richardson -sub_ksp_max_it 2 -sub_ksp_norm_type none", "sub_"},
        {"asm", "sub_"},
        {"gasm", "sub_"},
        {"ksp -ksp_ksp_type preonly", "ksp_"},
        {"redundant", "redundant_"},
        {"telescope -telescope_ksp_type preonly", "telescope_"},
        {"composite -pc_composite_pcs jacobi,starmg", "sub_1_"},
        {"mg -pc_mg_levels 1 -mg_levels_ksp_type preonly -mg_levels_ksp_max_it 1", "mg_levels_"},
        {"gamg -pc_mg_levels 2", "mg_coarse_"},
        {"fieldsplit -pc_fieldsplit_block_size 2 -pc_fieldsplit_type schur "
         "-fieldsplit_0_ksp_type preonly -fieldsplit_1_ksp_type preonly -fieldsplit_1_pc_type "
         "jacobi",
         "fieldsplit_0_"}};
    for (size_t i = 0; i < sizeof nestings / sizeof *nestings; i++) {
        char options[512];
        PetscBool used = PETSC_FALSE;
        KSP ksp = NULL;
        PC pc = NULL;
        snprintf(options, sizeof options,
                 "-pc_type %s -%spc_type starmg -%spc_starmg_direct_size 8", nestings[i][0],
                 nestings[i][1], nestings[i][1]);
        PetscCall(make_ksp(A, A, options, &ksp));
        PetscCall(KSPSetUp(ksp));
        PetscCall(KSPGetPC(ksp, &pc));
        PetscCall(expect_linear(pc, A, options));
        /* Only starmg reads this option. */
        snprintf(options, sizeof options, "%spc_starmg_direct_size", nestings[i][1]);
        PetscCall(PetscOptionsUsed(NULL, options, &used));
        EXPECT(used, i);
        PetscCall(KSPDestroy(&ksp));
    }
    return 0;
}

static PetscErrorCode apply_inner_ksp(PC shell, Vec b, Vec x)
{
    KSP inner = NULL;
    PetscCall(PCShellGetContext(shell, &inner));
    return KSPSolve(inner, b, x);
}

static PetscErrorCode apply_inner_pc(PC shell, Vec b, Vec x)
{
    KSP inner = NULL;
    PC pc = NULL;
    PetscCall(PCShellGetContext(shell, &inner));
    PetscCall(KSPGetPC(inner, &pc));
    return PCApply(pc, b, x);
}

#define WHOLE_SOLVE "-ksp_type preonly -ksp_rtol 1e-9 -pc_type starmg -pc_starmg_direct_size 8"

/* One KSP is a solve when the program calls it, and a cycle when a shell does. */
static PetscErrorCode nest_in_shell(Mat A)
{
    KSP inner = NULL;
    PC shell = NULL;
    PetscReal residual = 0;
    PetscCall(make_ksp(A, A, WHOLE_SOLVE, &inner));
    PetscCall(PCCreate(PETSC_COMM_WORLD, &shell));
    PetscCall(PCSetOperators(shell, A, A));
    PetscCall(PCSetType(shell, PCSHELL));
    PetscCall(PCShellSetContext(shell, inner));
    for (int borrows = 0; borrows < 2; borrows++) {
        PetscCall(solve(inner, KSPSolve, &residual));
        EXPECT(residual < 1e-9, residual);
        PetscCall(PCShellSetApply(shell, borrows ? apply_inner_pc : apply_inner_ksp));
        PetscCall(expect_linear(shell, A, "a shell"));
    }
    PetscCall(PCDestroy(&shell));
    return KSPDestroy(&inner);
}

static PetscErrorCode linear_function(SNES snes, Vec x, Vec f, void *A)
{
    (void)snes;
    return MatMult(A, x, f);
}

static PetscErrorCode fixed_jacobian(SNES snes, Vec x, Mat A, Mat P, void *context)
{
    (void)snes, (void)x, (void)A, (void)P, (void)context;
    return 0;
}

static PetscErrorCode solve_by_snes(KSP ksp, Vec b, Vec x)
{
    SNES snes = NULL;
    Mat A = NULL;
    PetscCall(KSPGetOperators(ksp, &A, NULL));
    PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
    PetscCall(SNESSetType(snes, SNESKSPONLY));
    PetscCall(SNESSetFunction(snes, NULL, linear_function, A));
    PetscCall(SNESSetJacobian(snes, A, A, fixed_jacobian, NULL));
    PetscCall(SNESSetFromOptions(snes));
    PetscCall(SNESSolve(snes, b, x));
    return SNESDestroy(&snes);
}

static PetscErrorCode expect_residual(Mat A, Mat P, const char *options,
                                      PetscErrorCode (*method)(KSP, Vec, Vec), PetscReal bound)
{
    KSP ksp = NULL;
    PetscReal residual = 0;
    PetscCall(make_ksp(A, P, options, &ksp));
    PetscCall(solve(ksp, method, &residual));
    PetscCheck(residual < bound, PETSC_COMM_SELF, PETSC_ERR_PLIB, "the residual is %g with %s",
               residual, options);
    return KSPDestroy(&ksp);
}

static PetscErrorCode solve_stokes(void)
{
    Mat A = NULL, P = NULL;
    PetscCall(make_stokes(0, &A));
    PetscCall(make_stokes(1, &P));
    PetscCall(expect_residual(
        A, P,
        "-ksp_type minres -ksp_rtol 1e-10 -ksp_max_it 200 -pc_type fieldsplit "
        "-pc_fieldsplit_type additive -pc_fieldsplit_0_fields 0,1 -pc_fieldsplit_1_fields 2 "
        "-fieldsplit_0_pc_type starmg -fieldsplit_1_pc_type jacobi",
        KSPSolve, 1e-9));
    PetscCall(MatDestroy(&A));
    return MatDestroy(&P);
}

static PetscErrorCode expect_no_transpose(KSP ksp, Mat A, const char *words)
{
    PC pc = NULL;
    Vec x = NULL, b = NULL;
    char *message = NULL;
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(MatCreateVecs(A, &x, &b));
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    const PetscErrorCode code = PCApplyTranspose(pc, b, x);
    PetscCall(PetscPopErrorHandler());
    PetscCall(PetscErrorMessage(code, NULL, &message));
    EXPECT(code == PETSC_ERR_SUP && strstr(message, words), code);
    PetscCall(VecDestroy(&x));
    return VecDestroy(&b);
}

/* This leaves A unsymmetric. */
static PetscErrorCode transpose(Mat A)
{
    KSP ksp = NULL;
    PetscReal residual = 0;
    PetscCall(expect_residual(A, A, WHOLE_SOLVE, KSPSolveTranspose, 1e-9));
    PetscCall(make_ksp(A, A, "-pc_type starmg -pc_starmg_sweeps 1,2", &ksp));
    PetscCall(expect_no_transpose(ksp, A, "-pc_starmg_sweeps 1,2"));
    PetscCall(KSPDestroy(&ksp));

    PetscCall(make_ksp(A, A, "-ksp_type bicg -ksp_rtol 1e-9 -ksp_max_it 15 -pc_type starmg", &ksp));
    PetscCall(solve(ksp, KSPSolve, &residual));
    EXPECT(residual < 1e-8, residual);
    PetscCall(MatSetValue(A, 0, 1, 1e-6, ADD_VALUES));
    PetscCall(assemble(A));
    PetscCall(expect_no_transpose(ksp, A, "only for a symmetric matrix"));
    return KSPDestroy(&ksp);
}

/* The nodes form a slender beam, 2 thick. */
static void place(PetscInt axes, PetscInt node, PetscReal point[])
{
    for (PetscInt axis = 0; axis < axes; axis++, node /= 2)
        point[axis] = axis < axes - 1 ? node % 2 : node;
}

/* Springs join each node to those around it, and hold the first ones. */
static PetscErrorCode make_truss(PetscInt axes, PetscInt block_size, Mat *A)
{
    PetscInt first = 0, end = 0;
    PetscCall(create_matrix(axes, block_size, A));
    PetscCall(MatGetOwnershipRange(*A, &first, &end));
    for (PetscInt row = first; row < end; row++) {
        const PetscInt node = row / axes;
        PetscCall(MatSetValue(*A, row, row, node < 4, ADD_VALUES));
        for (PetscInt other = PetscMax(node - 7, 0); other < PetscMin(node + 8, NODES); other++) {
            PetscReal p[3], q[3];
            place(axes, node, p);
            place(axes, other, q);
            for (PetscInt k = 0; k < axes && fabs(p[axes - 1] - q[axes - 1]) < 2; k++) {
                const PetscReal spring = (p[row % axes] - q[row % axes]) * (p[k] - q[k]);
                PetscCall(MatSetValue(*A, row, node * axes + k, spring, ADD_VALUES));
                PetscCall(MatSetValue(*A, row, other * axes + k, -spring, ADD_VALUES));
            }
        }
    }
    return assemble(*A);
}

/* Gives a point for every `step` rows, after a first solve without any. */
static PetscErrorCode take_coordinates(PetscInt axes, PetscInt block_size, PetscInt step)
{
    Mat A = NULL;
    KSP ksp = NULL;
    PC pc = NULL;
    PetscInt first = 0, end = 0, without = 0, with = 0;
    PetscReal points[9 * NODES], residual = 0;
    PetscCall(make_truss(axes, block_size, &A));
    PetscCall(MatGetOwnershipRange(A, &first, &end));
    for (PetscInt row = first; row < end; row += step)
        place(axes, row / axes, points + (row - first) / step * axes);
    PetscCall(make_ksp(
        A, A, "-ksp_type cg -ksp_max_it 60 -pc_type starmg -pc_starmg_direct_size 60", &ksp));
    PetscCall(solve(ksp, KSPSolve, &residual));
    PetscCall(KSPGetIterationNumber(ksp, &without));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetCoordinates(pc, axes, (end - first) / step, points));
    memset(points, 0, sizeof points);
    for (int again = 0; again < 2; again++) {
        PetscCall(solve(ksp, KSPSolve, &residual));
        PetscCall(KSPGetIterationNumber(ksp, &with));
        EXPECT(with > 0 && 2 * with < without, with);
        PetscCall(MatScale(A, 2));
    }
    PetscCall(MatDestroy(&A));
    return KSPDestroy(&ksp);
}

int main(int argc, char **argv)
{
    Mat A = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(make_poisson(&A));
    PetscCall(solve_stokes());
    PetscCall(nest_in_petsc(A));
    PetscCall(nest_in_shell(A));
    PetscCall(expect_residual(A, A, WHOLE_SOLVE, solve_by_snes, 1e-9));
    PetscCall(expect_residual(A, A,
                              "-ksp_type preonly -pc_type redundant -redundant_pc_type starmg "
                              "-redundant_pc_starmg_apply solve -redundant_ksp_rtol 1e-9",
                              KSPSolve, 1e-9));
    PetscCall(transpose(A));
    PetscCall(take_coordinates(2, 2, 2));
    PetscCall(take_coordinates(2, 2, 1));
    PetscCall(take_coordinates(3, 1, 3));
    PetscCall(MatDestroy(&A));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "passed\n"));
    return PetscFinalize();
}
