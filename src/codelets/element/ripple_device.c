#include "codelets/element/device.h"

void element_coarsen_on_device(struct device *device, const struct element_tile *tile,
                               const struct tile_cells *cells, double since, double mark,
                               void *transfer, const struct coarse_cells *coarse)
{
    const struct device_kernel kernel = {"element_ripple", "ripple", sizeof(double)};
    const int64_t count = tile->cells / 3;
    const struct box formed = rows_around(tile, coarse->box, transfer != NULL, count);
    const struct ripple_launch launch = {launch_tile_of(tile),
                                         row_range_of(&cells->values.window->box),
                                         row_range_of(&cells->values.window->reach),
                                         row_range_of(&coarse->box),
                                         row_range_of(&formed),
                                         since,
                                         mark};
    DEVICE_LAUNCH(device, kernel, box_size(&formed) * count * cell_fine_vertices(tile->dimensions),
                  launch, (void *)cells->values.body, (void *)cells->values.ghosts,
                  (void *)cells->matrices.body, (void *)cells->matrices.ghosts,
                  (void *)cells->marks.body, (void *)cells->marks.ghosts, transfer, coarse->values,
                  coarse->matrices, coarse->marks);
}
