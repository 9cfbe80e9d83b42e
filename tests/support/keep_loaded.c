/* scripts/sanitize preloads this. Open MPI unloads its components before the leak check, which
 * could then neither follow their pointers nor say whose a block is. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
