#define CL_TARGET_OPENCL_VERSION 120
#include "runtime/device/driver.h"
#include <starpu.h>

#ifdef STARPU_USE_OPENCL
#include "runtime/device/groups.h"

static bool is_usable(int worker)
{
    cl_device_id device = NULL;
    cl_device_fp_config doubles = 0;
    size_t largest_group = 0;
    starpu_opencl_get_device(starpu_worker_get_devid(worker), &device);
    clGetDeviceInfo(device, CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
    clGetDeviceInfo(device, CL_DEVICE_MAX_WORK_GROUP_SIZE, sizeof largest_group, &largest_group,
                    NULL);
    return doubles != 0 && largest_group >= GROUP_SIZE;
}

static struct device_queue find_queue(void)
{
    const int number = starpu_worker_get_devid(starpu_worker_get_id());
    cl_context context = NULL;
    cl_device_id device = NULL;
    cl_command_queue queue = NULL;
    starpu_opencl_get_context(number, &context);
    starpu_opencl_get_device(number, &device);
    starpu_opencl_get_queue(number, &queue);
    return (struct device_queue){context, device, queue};
}

static int allocate(const struct device_queue *queue, size_t bytes, void **array)
{
    cl_int code = 0;
    *array = clCreateBuffer(queue->context, CL_MEM_READ_WRITE, bytes, NULL, &code);
    return code;
}

static int upload(const struct device_queue *queue, const void *host, size_t bytes, void *array)
{
    return clEnqueueWriteBuffer(queue->queue, array, CL_TRUE, 0, bytes, host, 0, NULL, NULL);
}

static int load(const struct device_queue *queue, const struct device_source *source, bool single,
                void **program, char *log, size_t capacity)
{
    cl_int code = 0;
    cl_device_id device = queue->device;
    const char *text = source->text;
    *program = clCreateProgramWithSource(queue->context, 1, &text, NULL, &code);
    if (code != CL_SUCCESS)
        return code;
    code = clBuildProgram(*program, 1, &device,
                          single ? "-w -DKERNEL_BITS=32" : "-w -DKERNEL_BITS=64", NULL, NULL);
    if (code != CL_SUCCESS)
        clGetProgramBuildInfo(*program, device, CL_PROGRAM_BUILD_LOG, capacity, log, NULL);
    return code;
}

static int find_kernel(void *program, const char *name, void **kernel)
{
    cl_int code = 0;
    *kernel = clCreateKernel(program, name, &code);
    return code;
}

static int launch(const struct device_queue *queue, const struct launch_order *order)
{
    const size_t group = GROUP_SIZE, items = (size_t)order->groups * GROUP_SIZE;
    cl_int code = clSetKernelArg(order->kernel, 0, order->bytes, order->arguments);
    for (int i = 0; code == CL_SUCCESS && i < order->array_count; i++)
        code = clSetKernelArg(order->kernel, (cl_uint)i + 1, sizeof(cl_mem), &order->arrays[i]);
    return code != CL_SUCCESS ? code
                              : clEnqueueNDRangeKernel(queue->queue, order->kernel, 1, NULL, &items,
                                                       &group, 0, NULL, NULL);
}

static void release_array(const struct device_queue *queue, void *array)
{
    (void)queue;
    clReleaseMemObject(array);
}

static void release_kernel(void *kernel)
{
    clReleaseKernel(kernel);
}

static void release_program(const struct device_queue *queue, void *program)
{
    (void)queue;
    clReleaseProgram(program);
}

const struct device_driver opencl_driver = {"OpenCL",      is_usable,      find_queue,     allocate,
                                            upload,        load,           find_kernel,    launch,
                                            release_array, release_kernel, release_program};
#else
const struct device_driver opencl_driver = {0};
#endif
