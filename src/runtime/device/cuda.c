/* Kernels are embedded as PTX, which the driver compiles for whichever GPU it has. */
#include "runtime/device/driver.h"
#include <starpu.h>

#if defined(STARPU_USE_CUDA) && defined(HAVE_CUDA_KERNELS)
#include "runtime/device/device.h"
#include "runtime/device/groups.h"
#include <cuda.h>

static bool is_usable(int worker)
{
    (void)worker;
    return true;
}

static struct device_queue find_queue(void)
{
    CUcontext context = NULL;
    cuCtxGetCurrent(&context);
    return (struct device_queue){context, NULL, starpu_cuda_get_local_stream()};
}

static int allocate(const struct device_queue *queue, size_t bytes, void **array)
{
    (void)queue;
    CUdeviceptr address = 0;
    const CUresult code = cuMemAlloc(&address, bytes);
    *array = (void *)(uintptr_t)address;
    return (int)code;
}

static int upload(const struct device_queue *queue, const void *host, size_t bytes, void *array)
{
    const CUresult code = cuMemcpyHtoDAsync((uintptr_t)array, host, bytes, queue->queue);
    return (int)(code != CUDA_SUCCESS ? code : cuStreamSynchronize(queue->queue));
}

static int load(const struct device_queue *queue, const struct device_source *source, bool single,
                void **program, char *log, size_t capacity)
{
    (void)queue;
    CUjit_option options[] = {CU_JIT_ERROR_LOG_BUFFER, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES};
    void *values[] = {log, (void *)(uintptr_t)capacity};
    CUmodule module = NULL;
    const CUresult code = cuModuleLoadDataEx(&module, source->ptx[!single], 2, options, values);
    *program = module;
    return (int)code;
}

static int find_kernel(void *program, const char *name, void **kernel)
{
    CUfunction function = NULL;
    const CUresult code = cuModuleGetFunction(&function, program, name);
    *kernel = function;
    return (int)code;
}

static int launch(const struct device_queue *queue, const struct launch_order *order)
{
    void *parameters[1 + MOST_KERNEL_ARRAYS] = {(void *)order->arguments};
    for (int i = 0; i < order->array_count; i++)
        parameters[1 + i] = (void *)&order->arrays[i];
    return (int)cuLaunchKernel(order->kernel, (unsigned)order->groups, 1, 1, GROUP_SIZE, 1, 1, 0,
                               queue->queue, parameters, NULL);
}

static void release_array(const struct device_queue *queue, void *array)
{
    if (cuCtxPushCurrent(queue->context) != CUDA_SUCCESS)
        return;
    cuCtxSynchronize();
    cuMemFree((uintptr_t)array);
    cuCtxPopCurrent(NULL);
}

/* It goes with its module. */
static void release_kernel(void *kernel)
{
    (void)kernel;
}

static void release_program(const struct device_queue *queue, void *program)
{
    if (cuCtxPushCurrent(queue->context) != CUDA_SUCCESS)
        return;
    cuModuleUnload(program);
    cuCtxPopCurrent(NULL);
}

const struct device_driver cuda_driver = {"CUDA",        is_usable,      find_queue,     allocate,
                                          upload,        load,           find_kernel,    launch,
                                          release_array, release_kernel, release_program};
#else
const struct device_driver cuda_driver = {0};
#endif
