/* Numbers are printed as integers, since the application's locale may have a decimal comma. */
#include "runtime/label.h"
#include "runtime/trace/mark.h"
#include <inttypes.h>

/* Scripts read events by these numbers, so new ones go last. */
enum event {
    CONTAINER_TYPE,
    STATE_TYPE,
    VALUE,
    CREATE,
    DESTROY,
    SET,
    PUSH,
    PUSH_TASK,
    POP,
    LINK_TYPE,
    START_LINK,
    END_LINK,
    EVENTS
};

static void write_header(FILE *file)
{
    enum { MOST_FIELDS = 8 };
    static const char time[] = "Time date", alias[] = "Alias string", type[] = "Type string",
                      name[] = "Name string", container[] = "Container string",
                      value[] = "Value string", key[] = "Key string";
    static const struct {
        const char *name, *fields[MOST_FIELDS];
    } events[EVENTS] = {
        {"DefineContainerType", {alias, type, name}},
        {"DefineStateType", {alias, type, name}},
        {"DefineEntityValue", {alias, type, name, "Color color"}},
        {"CreateContainer", {time, alias, type, container, name}},
        {"DestroyContainer", {time, type, name}},
        {"SetState", {time, container, type, value}},
        {"PushState", {time, container, type, value}},
        {"PushState",
         {time, container, type, value, "Level string", "Iteration string", "Flops string",
          "Bytes string"}},
        {"PopState", {time, container, type}},
        {"DefineLinkType",
         {alias, type, "StartContainerType string", "EndContainerType string", name}},
        {"StartLink", {time, container, type, value, "StartContainer string", key, "Bytes string"}},
        {"EndLink", {time, container, type, value, "EndContainer string", key}},
    };
    for (int event = 0; event < EVENTS; event++) {
        fprintf(file, "%%EventDef Paje%s %d\n", events[event].name, event);
        for (int i = 0; i < MOST_FIELDS && events[event].fields[i]; i++)
            fprintf(file, "%% %s\n", events[event].fields[i]);
        fputs("%EndEventDef\n", file);
    }
    /* ViTE paints all states of a container into one row, so each type of state has its own. */
    fprintf(file, "%d R 0 Rank\n%d W R Worker\n%d V R Levels\n", CONTAINER_TYPE, CONTAINER_TYPE,
            CONTAINER_TYPE);
    fprintf(file, "%d I R Iteration\n%d C W Codelet\n%d L V Level\n", STATE_TYPE, STATE_TYPE,
            STATE_TYPE);
    fprintf(file, "%d P R MPI\n%d M 0 P P Message\n", CONTAINER_TYPE, LINK_TYPE);
}

/* A state's value gets its colour before its first use. Any beyond these get the viewer's. */
enum { MOST_VALUES = 256 };

struct paje {
    FILE *file;
    bool has_messages;
    int value_count, coloured_iterations;
    struct {
        char type, name[NAME_CAPACITY];
    } values[MOST_VALUES];
};

static void define_value(struct paje *paje, char type, const char *name, unsigned colour)
{
    fprintf(paje->file, "%d %s %c %s \"", VALUE, name, type, name);
    for (int shift = 16; shift >= 0; shift -= 8) {
        const unsigned share = ((colour >> shift & 0xFF) * 1000 + 127) / 255;
        fprintf(paje->file, "%u.%03u%s", share / 1000, share % 1000, shift > 0 ? " " : "\"\n");
    }
}

static bool is_new(struct paje *paje, char type, const char *name)
{
    for (int i = 0; i < paje->value_count; i++)
        if (paje->values[i].type == type && strcmp(paje->values[i].name, name) == 0)
            return false;
    if (paje->value_count == MOST_VALUES)
        return false;
    paje->values[paje->value_count].type = type;
    copy_name(paje->values[paje->value_count++].name, name);
    return true;
}

static void begin_line(FILE *file, enum event event, const struct mark *mark)
{
    const int64_t second = 1000000000;
    fprintf(file, "%d %" PRId64 ".%09" PRId64 " ", event, mark->nanoseconds / second,
            mark->nanoseconds % second);
}

static void write_task(struct paje *paje, const char *worker, const struct mark *mark)
{
    /* These are browns, which no codelet has. */
    static const unsigned shades[] = {0x4D2600, 0x8C510A, 0xBF812D, 0xDFC27D, 0xF6E8C3, 0xFFFAF0};
    enum { SHADES = sizeof shades / sizeof *shades };
    char level[NAME_CAPACITY] = "setup";
    if (mark->level >= 0)
        snprintf(level, sizeof level, "level_%d", mark->level);
    if (is_new(paje, 'C', mark->name))
        define_value(paje, 'C', mark->name, label_colour(mark->name));
    if (is_new(paje, 'L', level))
        define_value(paje, 'L', level,
                     mark->level < 0 ? label_colour(level) : shades[mark->level % SHADES]);
    begin_line(paje->file, PUSH_TASK, mark);
    fprintf(paje->file, "%s C %s %d %d %.0f %.0f\n", worker, mark->name, mark->level,
            mark->iteration, (double)mark->flops, (double)mark->bytes);
    begin_line(paje->file, PUSH, mark);
    fprintf(paje->file, "%sl L %s\n", worker, level);
}

/* ViTE paints a value without a colour black, and the iterations would run together. */
static void write_iteration(struct paje *paje, int rank, const struct mark *mark)
{
    for (; paje->coloured_iterations <= mark->iteration; paje->coloured_iterations++) {
        const int iteration = paje->coloured_iterations;
        char name[NAME_CAPACITY];
        snprintf(name, sizeof name, "%d", iteration);
        define_value(paje, 'I', name,
                     iteration == 0  ? 0x222222
                     : iteration % 2 ? 0x444455
                                     : 0xAAAABB);
    }
    begin_line(paje->file, SET, mark);
    fprintf(paje->file, "r%d I %d\n", rank, mark->iteration);
}

static void write_link_end(FILE *file, int rank, const struct mark *mark)
{
    const bool leaves = mark->kind == MESSAGE_LEAVES;
    const int peer = mark->message.peer;
    begin_line(file, leaves ? START_LINK : END_LINK, mark);
    fprintf(file, "0 M message r%dm %d_%d_%" PRIx64, rank, leaves ? rank : peer,
            leaves ? peer : rank, (uint64_t)mark->message.key);
    if (leaves)
        fprintf(file, " %.0f", (double)mark->bytes);
    fputc('\n', file);
}

static void write_mark(struct paje *paje, int rank, const struct mark *mark)
{
    FILE *file = paje->file;
    char worker[NAME_CAPACITY];
    snprintf(worker, sizeof worker, "r%dw%d", rank, mark->worker);
    switch (mark->kind) {
    case WORKER_COMES:
        begin_line(file, CREATE, mark);
        fprintf(file, "%s W r%d rank%d_%s\n", worker, rank, rank, mark->name);
        break;
    case MESSAGE_ROW_COMES:
        if (paje->has_messages) {
            begin_line(file, CREATE, mark);
            fprintf(file, "r%dm P r%d rank%d_mpi\n", rank, rank, rank);
        }
        break;
    case LEVEL_ROW_COMES:
        begin_line(file, CREATE, mark);
        fprintf(file, "%sl V r%d level_rank%d_%s\n", worker, rank, rank, mark->name);
        break;
    case TASK_BEGINS:
        write_task(paje, worker, mark);
        break;
    case TASK_ENDS:
        begin_line(file, POP, mark);
        fprintf(file, "%s C\n", worker);
        begin_line(file, POP, mark);
        fprintf(file, "%sl L\n", worker);
        break;
    case ITERATION_BEGINS:
        write_iteration(paje, rank, mark);
        break;
    case MESSAGE_LEAVES:
    case MESSAGE_ARRIVES:
        write_link_end(file, rank, mark);
        break;
    case MESSAGE_ROW_GOES:
        if (paje->has_messages) {
            begin_line(file, DESTROY, mark);
            fprintf(file, "P r%dm\n", rank);
        }
        break;
    case WORKER_GOES:
        begin_line(file, DESTROY, mark);
        fprintf(file, "W %s\n", worker);
        begin_line(file, DESTROY, mark);
        fprintf(file, "V %sl\n", worker);
        break;
    default:
        begin_line(file, DESTROY, mark);
        fprintf(file, "R r%d\n", rank);
    }
}

void paje_write(FILE *file, struct gather *gather, int ranks)
{
    struct paje paje = {.file = file, .has_messages = ranks > 1};
    write_header(file);
    for (int rank = 0; rank < ranks; rank++)
        fprintf(file, "%d 0 r%d R 0 rank%d\n", CREATE, rank, rank);
    for (;;) {
        const struct mark *first = NULL;
        int its_rank = 0;
        for (int rank = 0; rank < ranks; rank++) {
            const struct mark *mark = gather_peek(gather, rank);
            if (mark && (!first || mark->nanoseconds < first->nanoseconds)) {
                first = mark;
                its_rank = rank;
            }
        }
        if (!first)
            return;
        write_mark(&paje, its_rank, first);
        gather_advance(gather, its_rank);
    }
}
