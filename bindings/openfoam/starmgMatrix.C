#include "starmgMatrix.H"

#include "cyclicLduInterfaceField.H"
#include "processorLduInterfaceField.H"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <type_traits>

namespace Foam
{

static_assert(std::is_same<scalar, double>::value, "starmg needs OpenFOAM in double precision");

namespace
{

// Each face of such a patch couples its cell to one other.
bool isOneToOne(const lduInterfaceFieldPtrsList &interfaces, label patch)
{
    return interfaces.set(patch) && (isA<processorLduInterfaceField>(interfaces[patch]) ||
                                     isA<cyclicLduInterfaceField>(interfaces[patch]));
}

std::vector<int32_t> coupledCells(const lduMatrix::solver &owner)
{
    std::vector<int32_t> cells;
    forAll(owner.interfaces(), patch) if (isOneToOne(owner.interfaces(), patch))
    {
        const labelUList &beside = owner.matrix().lduAddr().patchAddr(patch);
        cells.insert(cells.end(), beside.begin(), beside.end());
    }
    return cells;
}

// The global number of the cell beyond each of those.
std::vector<int64_t> coupledColumns(const lduMatrix::solver &owner, int64_t firstRow)
{
    const lduInterfaceFieldPtrsList &interfaces = owner.interfaces();
    const auto how = Pstream::commsTypes::nonBlocking;
    labelList rows(owner.matrix().diag().size());
    forAll(rows, cell) rows[cell] = label(firstRow + cell);
    const label requests = Pstream::nRequests();
    forAll(interfaces, patch) if (isOneToOne(interfaces, patch)) interfaces[patch]
        .interface()
        .initInternalFieldTransfer(how, rows);
    Pstream::waitRequests(requests);
    std::vector<int64_t> columns;
    forAll(interfaces, patch) if (isOneToOne(interfaces, patch))
    {
        const labelField beyond(interfaces[patch].interface().internalFieldTransfer(how, rows));
        columns.insert(columns.end(), beyond.begin(), beyond.end());
    }
    return columns;
}

bool isSame(const std::vector<int32_t> &kept, const labelUList &given)
{
    return label(kept.size()) == given.size() &&
           std::equal(kept.begin(), kept.end(), given.begin());
}

// StarPU loads every OpenCL driver even if it is to use none, which can take longer than all the
// solves of a small case.
starmg_status start(MPI_Comm comm)
{
    const char *drivers = "OCL_ICD_VENDORS";
    const bool hides = !std::getenv(drivers) && !std::getenv("STARPU_NOPENCL") &&
                       !std::getenv("STARPU_OPENCL_ON_CPUS");
    if (hides)
        setenv(drivers, "/dev/null", 0);
    const starmg_status status = starmg_start(comm);
    if (hides)
        unsetenv(drivers);
    return status;
}

} // namespace

// All couplings other than those of processor and cyclic patches are left out.
bool starmgMatrix::isWhole(const lduMatrix::solver &owner)
{
    bool whole = true;
    forAll(owner.interfaces(), patch) whole &=
        !owner.interfaces().set(patch) || isOneToOne(owner.interfaces(), patch);
    return returnReduce(whole, andOp<bool>(), Pstream::msgType(), owner.matrix().mesh().comm());
}

starmgMatrix &starmgMatrix::of(const lduMatrix::solver &owner, const dictionary &controls,
                               direction component)
{
    // Never destroyed, since MPI has ended by the time that static objects are.
    static auto &kept = *new std::map<std::pair<const lduMesh *, std::string>, starmgMatrix>;
    const lduMesh &mesh = owner.matrix().mesh();
    starmgMatrix &self = kept[{&mesh, owner.fieldName()}];
    self.field_ = owner.fieldName();
    if (returnReduce(!self.follows(owner), orOp<bool>(), Pstream::msgType(), mesh.comm()))
        self.create(owner);
    self.setValues(owner, component);
    for (const entry &option : controls.subOrEmptyDict("starmg")) {
        OStringStream text;
        for (const token &part : option.stream())
            text << (part.isString() ? token(word(part.stringToken(), false)) : part);
        self.check(starmg_solver_set(self.solver_, option.keyword().c_str(), text.str().c_str()));
    }
    return self;
}

bool starmgMatrix::follows(const lduMatrix::solver &owner) const
{
    const lduAddressing &addressing = owner.matrix().lduAddr();
    return solver_ && residual.size() == addressing.size() &&
           isSame(owner_, addressing.lowerAddr()) && isSame(neighbour_, addressing.upperAddr()) &&
           coupledCell_ == coupledCells(owner);
}

void starmgMatrix::create(const lduMatrix::solver &owner)
{
    const lduAddressing &addressing = owner.matrix().lduAddr();
    const label comm = owner.matrix().mesh().comm();
    const bool isParallel = Pstream::parRun() && Pstream::nProcs(comm) > 1;
    int64_t cells = addressing.size(), firstRow = 0;
    if (isParallel) {
        int ranks = 0;
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
        if (ranks != Pstream::nProcs(comm))
            FatalErrorInFunction << "starmg solves on one rank or on all, but " << field_
                                 << " is on " << Pstream::nProcs(comm) << " of " << ranks
                                 << exit(FatalError);
        MPI_Scan(&cells, &firstRow, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
        firstRow -= cells;
    }

    owner_.assign(addressing.lowerAddr().begin(), addressing.lowerAddr().end());
    neighbour_.assign(addressing.upperAddr().begin(), addressing.upperAddr().end());
    coupledCell_ = coupledCells(owner);
    coupling_.resize(coupledCell_.size());
    residual.resize(addressing.size());
    work.resize(addressing.size());
    const std::vector<int64_t> columns = coupledColumns(owner, firstRow);
    starmg_solver_destroy(solver_);
    starmg_operator_destroy(matrix_);
    const MPI_Comm ranks = isParallel ? MPI_COMM_WORLD : MPI_COMM_SELF;
    check(start(ranks));
    check(starmg_faces_create(ranks, cells, int64_t(owner_.size()), owner_.data(),
                              neighbour_.data(), int64_t(columns.size()), coupledCell_.data(),
                              columns.data(), &matrix_));
    check(starmg_solver_create(matrix_, &solver_));
    check(starmg_solver_set(solver_, "norm", "1"));
    check(starmg_solver_set(solver_, "rtol", "0"));
    check(starmg_solver_set(solver_, "projection", "1"));
}

// OpenFOAM subtracts a patch's coefficients, and turns a vector's component across a rotation.
void starmgMatrix::setValues(const lduMatrix::solver &owner, direction component)
{
    const lduInterfaceFieldPtrsList &interfaces = owner.interfaces();
    auto next = coupling_.begin();
    forAll(interfaces, patch) if (isOneToOne(interfaces, patch))
    {
        solveScalarField part(-owner.interfaceBouCoeffs()[patch]);
        if (isA<processorLduInterfaceField>(interfaces[patch]))
            refCast<const processorLduInterfaceField>(interfaces[patch])
                .transformCoupleField(part, component);
        else
            refCast<const cyclicLduInterfaceField>(interfaces[patch])
                .transformCoupleField(part, component);
        next = std::copy(part.begin(), part.end(), next);
    }
    const lduMatrix &matrix = owner.matrix();
    check(starmg_faces_set_values(matrix_, matrix.diag().cdata(), matrix.upper().cdata(),
                                  matrix.lower().cdata(), coupling_.data()));
}

void starmgMatrix::set(const char *option, double value)
{
    char text[32];
    std::snprintf(text, sizeof text, "%.17g", value);
    check(starmg_solver_set(solver_, option, text));
}

// As with OpenFOAM's own solvers, the log shows a solve that fell short, and the run goes on.
const starmg_report &starmgMatrix::solve(const double *b, double *x)
{
    const starmg_status status = starmg_solve(solver_, b, x);
    check(status == STARMG_NOT_CONVERGED ? STARMG_OK : status);
    const starmg_report *report = nullptr;
    check(starmg_solver_report(solver_, &report));
    return *report;
}

void starmgMatrix::precondition(const double *r, double *z)
{
    check(starmg_precondition(solver_, r, z));
}

void starmgMatrix::check(starmg_status status) const
{
    if (status != STARMG_OK)
        FatalErrorInFunction << "starmg, solving for " << field_ << ": " << starmg_message()
                             << exit(FatalError);
}

} // namespace Foam
