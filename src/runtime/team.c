#include "runtime/team.h"
#include "runtime/hash.h"
#include "runtime/task.h"
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Teams last until MPI ends, as StarPU-MPI keeps listening on every communicator it has seen. They
 * come from plain calloc, being no part of any solver's memory. */
static struct team *teams;

static MPI_Datatype ballot_type = MPI_DATATYPE_NULL;
static MPI_Op ballot_operation = MPI_OP_NULL;

static void free_team(struct team *team)
{
    if (team) {
        free(team->lines_to);
        free(team->lines_from);
    }
    free(team);
}

static struct team *new_root(MPI_Comm comm)
{
    struct team *team = calloc(1, sizeof *team);
    if (!team)
        return NULL;
    *team = (struct team){.root = team, .stride = 1};
    MPI_Comm_size(comm, &team->size);
    MPI_Comm_rank(comm, &team->member);
    team->lines_to = calloc((size_t)team->size, sizeof *team->lines_to);
    team->lines_from = calloc((size_t)team->size, sizeof *team->lines_from);
    if (team->lines_to && team->lines_from)
        return team;
    free_team(team);
    return NULL;
}

static starmg_status status_of_mpi(int code)
{
    if (code == MPI_SUCCESS)
        return STARMG_OK;
    char text[MPI_MAX_ERROR_STRING] = "";
    int length = 0;
    MPI_Error_string(code, text, &length);
    return fail(STARMG_FAILURE, "MPI failed: %s", text);
}

starmg_status team_check_mpi(struct team *team, int code)
{
    if (team->root->mpi_error == MPI_SUCCESS)
        team->root->mpi_error = code;
    return status_of_mpi(team->root->mpi_error);
}

static starmg_status join(MPI_Comm comm, struct team *root)
{
    int failed = !root;
    TRY(status_of_mpi(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, comm)));
    if (failed || !root)
        return fail(STARMG_FAILURE, "out of memory");
    TRY(status_of_mpi(MPI_Comm_dup(comm, &root->comm)));
    return status_of_mpi(MPI_Comm_set_errhandler(root->comm, MPI_ERRORS_RETURN));
}

starmg_status team_find(MPI_Comm comm, struct team **team)
{
    int is_inter = 0;
    TRY(status_of_mpi(MPI_Comm_test_inter(comm, &is_inter)));
    if (is_inter)
        return fail(STARMG_BAD_INPUT, "the communicator is an intercommunicator");
    for (*team = teams; *team; *team = (*team)->next) {
        int relation = MPI_UNEQUAL;
        if ((*team)->root == *team)
            MPI_Comm_compare(comm, (*team)->comm, &relation);
        if (relation == MPI_IDENT || relation == MPI_CONGRUENT)
            return STARMG_OK;
    }
    struct team *root = new_root(comm);
    const starmg_status status = join(comm, root);
    if (status != STARMG_OK) {
        free_team(root);
        return status;
    }
    root->next = teams;
    *team = teams = root;
    return STARMG_OK;
}

/* Only the members take part. */
static starmg_status create_strided_comm(struct team *team)
{
    MPI_Group all = MPI_GROUP_NULL;
    MPI_Group members = MPI_GROUP_NULL;
    int range[1][3] = {{0, team->root->size - 1, team->stride}};
    MPI_Comm_group(team->root->comm, &all);
    MPI_Group_range_incl(all, 1, range, &members);
    const int code = MPI_Comm_create_group(team->root->comm, members, 0, &team->comm);
    MPI_Group_free(&members);
    MPI_Group_free(&all);
    TRY_MPI(team, code);
    return team_check_mpi(team, MPI_Comm_set_errhandler(team->comm, MPI_ERRORS_RETURN));
}

starmg_status team_subset(struct team *parent, int factor, struct team **team)
{
    struct team *root = parent->root;
    if (factor <= 1 || parent->size == 1) {
        *team = parent;
        return STARMG_OK;
    }
    const int stride = parent->stride * (factor < parent->size ? factor : parent->size);
    struct team **list = root->planned ? &root->next : &teams;
    *team = *list;
    while (*team && ((*team)->root != root || (*team)->stride != stride))
        *team = (*team)->next;
    struct team *created = *team ? NULL : calloc(1, sizeof *created);
    const starmg_status status =
        team_agree(parent, *team || created ? STARMG_OK : fail(STARMG_FAILURE, "out of memory"));
    if (status != STARMG_OK || !created) {
        free(created);
        return status;
    }
    *created = (struct team){
        .root = root,
        .comm = MPI_COMM_NULL,
        .size = (root->size + stride - 1) / stride,
        .stride = stride,
        .member = root->member % stride == 0 && !root->planned ? root->member / stride : -1,
        .planned = root->planned,
        .next = *list};
    *team = *list = created;
    return team_has_me(created) ? create_strided_comm(created) : STARMG_OK;
}

static void destroy_list(struct team **list)
{
    while (*list) {
        struct team *team = *list;
        *list = team->next;
        if (team->comm != MPI_COMM_NULL)
            MPI_Comm_free(&team->comm);
        free_team(team);
    }
}

void team_destroy_all(void)
{
    destroy_list(&teams);
    if (ballot_type != MPI_DATATYPE_NULL) {
        MPI_Type_free(&ballot_type);
        MPI_Op_free(&ballot_operation);
    }
}

void team_plan(int size, struct team *team)
{
    *team = (struct team){.root = team,
                          .comm = MPI_COMM_NULL,
                          .size = size,
                          .stride = 1,
                          .member = -1,
                          .planned = true};
}

void team_plan_destroy(struct team *team)
{
    destroy_list(&team->next);
}

static bool all_members_know(const struct team *team)
{
    const struct team *knowing = error_last()->known_to;
    return knowing && knowing->root == team->root && team->stride % knowing->stride == 0;
}

/* What every agreement reduces. It has room for the numbers of a small collective, which then needs
 * no round of its own. */
struct ballot {
    int first_failed;
    double maxima[MOST_JOINT_NUMBERS];
    int64_t sums[MOST_JOINT_NUMBERS];
};

static void combine_ballots(void *incoming, void *total, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int n = 0; n < *count; n++) {
        const struct ballot *in = (const struct ballot *)incoming + n;
        struct ballot *out = (struct ballot *)total + n;
        out->first_failed =
            in->first_failed < out->first_failed ? in->first_failed : out->first_failed;
        for (int i = 0; i < MOST_JOINT_NUMBERS; i++) {
            out->maxima[i] = fmax(out->maxima[i], in->maxima[i]);
            out->sums[i] += in->sums[i];
        }
    }
}

static starmg_status vote(struct team *team, starmg_status status, struct ballot *ballot)
{
    tasks_finish();
    TRY_MPI(team, MPI_SUCCESS);
    if (!team_has_me(team) || team->size == 1 || (status != STARMG_OK && all_members_know(team)))
        return status;
    if (ballot_type == MPI_DATATYPE_NULL) {
        MPI_Type_contiguous(sizeof *ballot, MPI_BYTE, &ballot_type);
        MPI_Type_commit(&ballot_type);
        MPI_Op_create(combine_ballots, 1, &ballot_operation);
    }
    ballot->first_failed = status == STARMG_OK ? INT_MAX : team->member;
    TRY_MPI(team,
            MPI_Allreduce(MPI_IN_PLACE, ballot, 1, ballot_type, ballot_operation, team->comm));
    if (team == team->root) {
        team->era++;
        memset(team->lines_to, 0, (size_t)team->size * sizeof *team->lines_to);
        memset(team->lines_from, 0, (size_t)team->size * sizeof *team->lines_from);
    }
    if (ballot->first_failed == INT_MAX)
        return STARMG_OK;
    int code = (int)status;
    TRY_MPI(team, MPI_Bcast(&code, 1, MPI_INT, ballot->first_failed, team->comm));
    TRY_MPI(team, MPI_Bcast(error_last()->message, MESSAGE_CAPACITY, MPI_CHAR, ballot->first_failed,
                            team->comm));
    error_last()->known_to = team;
    return (starmg_status)code;
}

starmg_status team_agree(struct team *team, starmg_status status)
{
    return vote(team, status, &(struct ballot){0});
}

starmg_status team_delegate(struct team *parent, struct team *team,
                            starmg_status (*work)(void *context), void *context)
{
    if (team != parent)
        TRY(team_agree(parent, STARMG_OK));
    const starmg_status status =
        team_has_me(team) || team->planned ? team_agree(team, work(context)) : STARMG_OK;
    return team == parent ? status : team_agree(parent, status);
}

starmg_status team_max_and_sum(struct team *team, double *maxima, int maximum_count, int64_t *sums,
                               int sum_count)
{
    struct ballot ballot = {0};
    for (int n = 0; n < maximum_count; n++)
        ballot.maxima[n] = maxima[n];
    for (int n = 0; n < sum_count; n++)
        ballot.sums[n] = sums[n];
    TRY(vote(team, STARMG_OK, &ballot));
    for (int n = 0; n < maximum_count; n++)
        maxima[n] = ballot.maxima[n];
    for (int n = 0; n < sum_count; n++)
        sums[n] = ballot.sums[n];
    return STARMG_OK;
}

static starmg_status reduce_many(struct team *team, void *values, int count, MPI_Datatype type,
                                 MPI_Op operation)
{
    TRY(team_agree(team, STARMG_OK));
    if (team_has_me(team))
        TRY_MPI(team, MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, team->comm));
    return STARMG_OK;
}

starmg_status team_max(struct team *team, double *values, int count)
{
    return count > MOST_JOINT_NUMBERS ? reduce_many(team, values, count, MPI_DOUBLE, MPI_MAX)
                                      : team_max_and_sum(team, values, count, NULL, 0);
}

starmg_status team_sum(struct team *team, int64_t *values, int count)
{
    return count > MOST_JOINT_NUMBERS ? reduce_many(team, values, count, MPI_INT64_T, MPI_SUM)
                                      : team_max_and_sum(team, NULL, 0, values, count);
}

starmg_status team_gather(struct team *team, const void *mine, size_t bytes, void *all)
{
    TRY(team_agree(team, STARMG_OK));
    if (team_has_me(team))
        TRY_MPI(team,
                MPI_Allgather(mine, (int)bytes, MPI_BYTE, all, (int)bytes, MPI_BYTE, team->comm));
    return STARMG_OK;
}

starmg_status team_check_alike(struct team *team, const void *data, size_t bytes, const char *what)
{
    const uint64_t hash = hash_bytes(HASH_START, data, team->size > 1 ? bytes : 0);
    double range[] = {(double)(hash >> 11), -(double)(hash >> 11)};
    TRY(team_max(team, range, 2));
    return range[0] == -range[1]
               ? STARMG_OK
               : fail(STARMG_BAD_INPUT, "the ranks were given different %s", what);
}

starmg_status team_broadcast(struct team *team, void *data, size_t bytes)
{
    TRY(team_agree(team, STARMG_OK));
    if (team_has_me(team) && team->size > 1)
        TRY_MPI(team, MPI_Bcast(data, (int)bytes, MPI_BYTE, 0, team->comm));
    return STARMG_OK;
}
