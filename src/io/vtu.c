/* An adaptive mesh as VTK's unstructured grid, in one piece with raw appended data. Each rank
 * writes a run of every array. Its cells share their corners; two ranks' cells do not. */
#include "io/io.h"
#include "io/writer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { VTK_PIXEL = 8, VTK_VOXEL = 11 }; /* whose corners have x running fastest */

enum { POINTS, CELLS };

struct mesh {
    int dimensions, corners;
    const starmg_leaf *leaves;
    int64_t count[2], first[2], total[2]; /* of points and of cells */
    int32_t deepest;
    int64_t *point_of;  /* of each corner of each leaf */
    int64_t *corner_of; /* the first corner at each point */
};

struct place {
    int64_t at[3]; /* in cells of the deepest depth */
};

static int64_t power_of_three(int exponent)
{
    int64_t power = 1;
    while (exponent-- > 0)
        power *= 3;
    return power;
}

static struct place place_of(const struct mesh *mesh, int64_t corner)
{
    const starmg_leaf *leaf = &mesh->leaves[corner / mesh->corners];
    const int64_t side = power_of_three(mesh->deepest - leaf->depth);
    struct place place;
    for (int axis = 0; axis < 3; axis++)
        place.at[axis] = side * (leaf->cell[axis] + (corner % mesh->corners >> axis & 1));
    return place;
}

/* By open addressing, in a table that holds a point's number plus 1. */
static starmg_status number_points(struct mesh *mesh)
{
    const int64_t corners = mesh->count[CELLS] * mesh->corners;
    const uint64_t room = (uint64_t)corners + 1;
    int64_t *table = NULL;
    IO_TRY(IO_ALLOCATE("the mesh", mesh->point_of, corners));
    IO_TRY(IO_ALLOCATE("the mesh", mesh->corner_of, corners));
    IO_TRY(IO_ALLOCATE("the mesh", table, room));
    for (int64_t corner = 0; corner < corners; corner++) {
        const struct place place = place_of(mesh, corner);
        uint64_t entry = 0;
        for (int axis = 0; axis < 3; axis++)
            entry = (entry + (uint64_t)place.at[axis]) * UINT64_C(0x9E3779B97F4A7C15);
        for (entry = (entry >> 16) % room; table[entry]; entry = (entry + 1) % room) {
            const struct place other = place_of(mesh, mesh->corner_of[table[entry] - 1]);
            if (memcmp(&place, &other, sizeof place) == 0)
                break;
        }
        if (!table[entry]) {
            mesh->corner_of[mesh->count[POINTS]] = corner;
            table[entry] = ++mesh->count[POINTS];
        }
        mesh->point_of[corner] = table[entry] - 1;
    }
    free(table);
    return STARMG_OK;
}

/* An array's entries for one point or cell. */
union item {
    double numbers[3];
    int64_t wholes[8];
    uint8_t byte;
};

enum array { SOLUTION, DEPTH, MATERIAL, COORDINATES, CONNECTIVITY, OFFSETS, TYPES, ARRAYS };

static const struct {
    const char *opening, *name, *type;
    int over;
    int components, bytes; /* the connectivity has one for each corner */
} arrays[ARRAYS] = {{"<PointData Scalars=\"u\">\n", "u", "Float64", POINTS, 1, 8},
                    {"</PointData>\n<CellData>\n", "depth", "UInt8", CELLS, 1, 1},
                    {"", "material", "Float64", CELLS, 1, 8},
                    {"</CellData>\n<Points>\n", "points", "Float64", POINTS, 3, 8},
                    {"</Points>\n<Cells>\n", "connectivity", "Int64", CELLS, 1, 8},
                    {"", "offsets", "Int64", CELLS, 1, 8},
                    {"", "types", "UInt8", CELLS, 1, 1}};

static int64_t item_bytes(const struct mesh *mesh, enum array array)
{
    return arrays[array].bytes * (array == CONNECTIVITY ? mesh->corners : arrays[array].components);
}

static union item item_of(const struct mesh *mesh, enum array array, int64_t index)
{
    const int64_t corner = arrays[array].over == POINTS ? mesh->corner_of[index] : 0;
    union item item = {0};
    switch (array) {
    case SOLUTION:
        item.numbers[0] = mesh->leaves[corner / mesh->corners].solution[corner % mesh->corners];
        break;
    case DEPTH:
        item.byte = (uint8_t)mesh->leaves[index].depth;
        break;
    case MATERIAL:
        item.numbers[0] = mesh->leaves[index].material;
        break;
    case COORDINATES:
        for (int axis = 0; axis < 3; axis++)
            item.numbers[axis] =
                (double)place_of(mesh, corner).at[axis] / (double)power_of_three(mesh->deepest);
        break;
    case CONNECTIVITY:
        for (int i = 0; i < mesh->corners; i++)
            item.wholes[i] = mesh->first[POINTS] + mesh->point_of[index * mesh->corners + i];
        break;
    case OFFSETS:
        item.wholes[0] = (mesh->first[CELLS] + index + 1) * mesh->corners;
        break;
    default:
        item.byte = mesh->dimensions == 2 ? VTK_PIXEL : VTK_VOXEL;
    }
    return item;
}

static uint64_t array_bytes(const struct mesh *mesh, enum array array)
{
    return (uint64_t)(mesh->total[arrays[array].over] * item_bytes(mesh, array));
}

static void write_mesh(struct io_writer *writer, const struct mesh *mesh)
{
    uint64_t offset = 0;
    io_print_vtk_start(writer, "UnstructuredGrid");
    io_print(writer,
             "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfCells=\"%" PRId64
             "\">\n",
             mesh->total[POINTS], mesh->total[CELLS]);
    for (enum array array = 0; array < ARRAYS; array++) {
        io_print(writer,
                 "%s<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" "
                 "format=\"appended\" offset=\"%" PRIu64 "\"/>\n",
                 arrays[array].opening, arrays[array].type, arrays[array].name,
                 arrays[array].components, offset);
        offset += sizeof offset + array_bytes(mesh, array);
    }
    io_print(writer, "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_");
    for (enum array array = 0; array < ARRAYS; array++) {
        const int over = arrays[array].over;
        const int64_t size = item_bytes(mesh, array);
        const uint64_t bytes = array_bytes(mesh, array);
        io_put_shared(writer, &bytes, sizeof bytes);
        for (int64_t index = 0; index < mesh->count[over] && !writer->sink.error; index++) {
            const union item item = item_of(mesh, array, index);
            io_sink_put(&writer->sink, writer->offset + (mesh->first[over] + index) * size, &item,
                        (size_t)size);
        }
        writer->offset += (int64_t)bytes;
    }
    io_print(writer, "\n</AppendedData>\n</VTKFile>\n");
}

static starmg_status write_file(MPI_Comm comm, const char *path, struct mesh *mesh)
{
    struct io_writer writer = {0};
    for (int64_t index = 0; index < mesh->count[CELLS]; index++)
        if (mesh->leaves[index].depth > mesh->deepest)
            mesh->deepest = mesh->leaves[index].depth;
    IO_TRY(io_agree(comm, number_points(mesh)));
    MPI_Scan(mesh->count, mesh->first, 2, MPI_INT64_T, MPI_SUM, comm);
    MPI_Allreduce(mesh->count, mesh->total, 2, MPI_INT64_T, MPI_SUM, comm);
    for (int over = POINTS; over <= CELLS; over++)
        mesh->first[over] -= mesh->count[over];
    IO_TRY(io_sink_open(comm, path, &writer.sink));
    write_mesh(&writer, mesh);
    return io_sink_close(&writer.sink, true);
}

bool io_is_for_leaves(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && strcasecmp(ending, ".vtu") == 0;
}

starmg_status io_write_leaves(MPI_Comm comm, const char *path, int dimensions, int64_t count,
                              const starmg_leaf *leaves)
{
    struct mesh mesh = {.dimensions = dimensions,
                        .corners = 1 << dimensions,
                        .leaves = leaves,
                        .count[CELLS] = count};
    const starmg_status status = write_file(comm, path, &mesh);
    free(mesh.point_of);
    free(mesh.corner_of);
    return status;
}
