/* Exchanges, halos, mail and ports, on layouts whose tiles have different lengths and owners. */
#include "codelets/vector/operations.h"
#include "data/halo.h"
#include "data/mail.h"
#include "data/port.h"
#include "support/inside.h"

enum { TILES = 45 };

static int64_t tile_length(int tile)
{
    return 6 + tile % 4;
}

static struct layout *make_layout(struct team *team, int tiles)
{
    struct layout *layout = NULL;
    REQUIRE_OK(layout_create(team, tiles, &layout));
    for (int local = 0; local < layout->count; local++)
        layout->length[local] = tile_length(layout->first_tile + local);
    return layout;
}

static double *entries(const struct vector *vector, int local)
{
    tasks_wait();
    return vector->tiles[local].data;
}

static struct vector *numbered(const struct layout *layout)
{
    struct vector *vector = NULL;
    REQUIRE_OK(vector_create(layout, PRECISION_DOUBLE, &vector));
    for (int local = 0; local < layout->count; local++)
        for (int i = 0; i < layout->length[local]; i++)
            entries(vector, local)[i] = 100 * (layout->first_tile + local) + i;
    return vector;
}

/* Each tile reads entries 4 and 1 of the next tile, and 0 and 2 of the one before. */
static struct halo *ring_halo(const struct layout *layout)
{
    static const int32_t wanted[] = {4, 1};
    struct link links[2 * TILES];
    int64_t ghosts[TILES];
    for (int local = 0; local < layout->count; local++) {
        const int tile = layout->first_tile + local;
        const struct selection strided = {.extent = {1, 2, 1}, .stride = {2, 0}};
        links[2 * local] = (struct link){(tile + 1) % TILES, local, selection_list(wanted, 2),
                                         selection_run(0, 2)};
        links[2 * local + 1] =
            (struct link){(tile + TILES - 1) % TILES, local, strided, selection_run(2, 2)};
        ghosts[local] = 4;
    }
    struct halo *halo = NULL;
    REQUIRE_OK(
        halo_create(layout, layout, ghosts, PRECISION_DOUBLE, links, 2 * layout->count, &halo));
    return halo;
}

static void halo_mirrors_the_newest_values(void)
{
    struct layout *layout = make_layout(inside_enter(), TILES);
    struct vector *x = numbered(layout);
    struct halo *halo = ring_halo(layout);
    for (int scale = 1; scale <= 4; scale *= 2) {
        const struct vector *ghosts = halo_fill(halo, x);
        for (int local = 0; local < layout->count; local++) {
            const int next = (layout->first_tile + local + 1) % TILES;
            const int before = (layout->first_tile + local + TILES - 1) % TILES;
            const double expected[] = {100 * next + 4, 100 * next + 1, 100 * before,
                                       100 * before + 2};
            for (int i = 0; i < 4; i++)
                CHECK_NEAR(entries(ghosts, local)[i], scale * expected[i], 0);
        }
        const int64_t tasks = inside_tasks();
        halo_fill(halo, x);
        CHECK_EQUAL(inside_tasks(), tasks);
        vector_combine(x, factor_of(0), NULL, factor_of(2), NULL);
    }
    halo_destroy(halo);
    vector_destroy(x);
    layout_destroy(layout);
    inside_leave();
}

static void halo_returns_contributions(void)
{
    struct layout *layout = make_layout(inside_enter(), TILES);
    struct vector *x = numbered(layout);
    struct halo *halo = ring_halo(layout);
    vector_fill(halo_ghosts(halo), 0.5);
    halo_return(halo, x);
    for (int local = 0; local < layout->count; local++)
        for (int i = 0; i < 6; i++)
            CHECK_NEAR(entries(x, local)[i],
                       100 * (layout->first_tile + local) + i + (i == 3 || i == 5 ? 0 : 0.5), 0);
    halo_destroy(halo);
    vector_destroy(x);
    layout_destroy(layout);
    inside_leave();
}

/* More sources than one task has buffers, onto a team of one. */
static void many_tiles_merge_into_one(void)
{
    struct team *team = inside_enter();
    struct team *alone = NULL;
    REQUIRE_OK(team_subset(team, team->size, &alone));
    struct layout *layout = make_layout(team, TILES);
    struct layout *merged = make_layout(alone, 1);
    CHECK_EQUAL(merged->count, team->member == 0);
    struct link links[TILES];
    for (int tile = 0; tile < TILES; tile++)
        links[tile] = (struct link){tile, 0, selection_run(3, 1), selection_run(tile, 1)};
    if (merged->count > 0)
        merged->length[0] = TILES;
    struct vector *x = numbered(layout);
    struct vector *y = numbered(merged);
    struct exchange *exchange = NULL;
    REQUIRE_OK(
        exchange_create(layout, merged, PRECISION_DOUBLE, links, merged->count * TILES, &exchange));
    exchange_forward(exchange, x, y);
    for (int tile = 0; tile < merged->count * TILES; tile++)
        CHECK_NEAR(entries(y, 0)[tile], 100 * tile + 3, 0);
    vector_fill(y, -1);
    exchange_backward(exchange, y, x, false);
    for (int local = 0; local < layout->count; local++)
        CHECK_NEAR(entries(x, local)[3], -1, 0);
    exchange_destroy(exchange);
    vector_destroy(x);
    vector_destroy(y);
    layout_destroy(layout);
    layout_destroy(merged);
    inside_leave();
}

static void mail_arrives_sorted_by_sender(void)
{
    struct layout *layout = make_layout(inside_enter(), 5);
    struct mail *mail = NULL;
    REQUIRE_OK(mail_create(layout, layout, &mail));
    for (int local = 0; local < layout->count; local++)
        for (int to = 4; to >= 0; to--) {
            const int from = layout->first_tile + local;
            int *data = mail_post(mail, local, to, (size_t)from * sizeof(int));
            for (int i = 0; i < from; i++)
                data[i] = 10 * from + to;
        }
    REQUIRE_OK(mail_deliver(mail));
    for (int local = 0; local < layout->count; local++) {
        REQUIRE(CHECK_EQUAL(mail->inbox[local].count, 5));
        for (int from = 0; from < 5; from++) {
            const struct parcel *parcel = &mail->inbox[local].parcels[from];
            CHECK_EQUAL(parcel->from, from);
            CHECK_EQUAL(parcel->bytes, from * sizeof(int));
            for (int i = 0; i < from; i++)
                CHECK_EQUAL(((int *)parcel->data)[i], 10 * from + layout->first_tile + local);
        }
    }
    mail_destroy(mail);
    layout_destroy(layout);
    inside_leave();
}

/* Rank r's tile takes the array of rank r + shift. */
static void check_port(int shift)
{
    struct team *team = inside_enter();
    struct layout *layout = make_layout(team, team->size);
    layout->length[0] = 2;
    const int source = (team->member + shift) % team->size;
    const struct link link = {source, 0, selection_run(0, 2), selection_run(0, 2)};
    double array[] = {team->member, 7};
    struct port *port = NULL;
    struct vector *x = NULL;
    REQUIRE_OK(port_create(layout, 2, &link, 1, &port));
    REQUIRE_OK(port_open(port, array, &x));
    CHECK_EQUAL(entries(x, 0) == array, source == team->member);
    CHECK_NEAR(entries(x, 0)[0], source, 0);
    vector_combine(x, factor_of(1), NULL, factor_of(1), NULL);
    CHECK_OK(port_store(port, x, array));
    CHECK_NEAR(array[0], team->member + 1, 0);
    vector_destroy(x);
    port_destroy(port);
    layout_destroy(layout);
    inside_leave();
}

static void port_copies_only_when_it_must(void)
{
    check_port(0);
    check_port(1);
}

TEST_MAIN(TEST(halo_mirrors_the_newest_values), TEST(halo_returns_contributions),
          TEST(many_tiles_merge_into_one), TEST(mail_arrives_sorted_by_sender),
          TEST(port_copies_only_when_it_must))
