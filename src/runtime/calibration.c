#include "runtime/calibration.h"
#include "runtime/hash.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* What the file of checksums holds. */
struct checksums {
    uint64_t files, machine;
};

static bool is_usable_folder(const char *path)
{
    enum { BLOCKS_NEEDED = 64 };
    struct statvfs disk;
    mkdir(path, 0700);
    return access(path, W_OK | X_OK) == 0 && statvfs(path, &disk) == 0 &&
           (disk.f_blocks == 0 || disk.f_bavail >= BLOCKS_NEEDED);
}

static starmg_status find_folder(struct calibration *calibration)
{
    char *path = calibration->folder;
    const char *chosen = getenv("STARPU_PERF_MODEL_DIR");
    if (chosen) {
        snprintf(path, PATH_MAX, "%s", chosen);
        return is_usable_folder(path)
                   ? STARMG_OK
                   : fail(STARMG_FAILURE, "STARPU_PERF_MODEL_DIR=%s is not writable", chosen);
    }
    const char *home = getenv("XDG_CACHE_HOME");
    home = home ? home : getenv("STARPU_HOME");
    home = home ? home : getenv("HOME");
    if (home && snprintf(path, PATH_MAX, "%s/.starpu", home) < PATH_MAX && is_usable_folder(path) &&
        snprintf(path, PATH_MAX, "%s/.starpu/sampling", home) < PATH_MAX && is_usable_folder(path))
        return STARMG_OK;
    calibration->elsewhere = true;
    const char *const temporary[] = {getenv("TMPDIR"), "/tmp", "/dev/shm"};
    for (size_t i = 0; i < sizeof temporary / sizeof *temporary; i++) {
        struct stat folder;
        if (temporary[i] &&
            snprintf(path, PATH_MAX, "%s/starmg-%u", temporary[i], geteuid()) < PATH_MAX &&
            is_usable_folder(path) && lstat(path, &folder) == 0 && S_ISDIR(folder.st_mode) &&
            folder.st_uid == geteuid())
            return STARMG_OK;
    }
    return fail(STARMG_FAILURE, "StarPU needs a writable folder: set STARPU_HOME to one");
}

enum { NAME_CAPACITY = 128 };

/* StarPU's files for this machine begin with this name and a dot. */
static void host_name(char name[NAME_CAPACITY])
{
    char own[NAME_CAPACITY] = "";
    const char *chosen = getenv("STARPU_HOSTNAME");
    gethostname(own, sizeof own - 1);
    own[strcspn(own, ".")] = '\0';
    snprintf(name, NAME_CAPACITY, "%s", chosen && chosen[0] ? chosen : own);
}

static uint64_t hash_file(int folder, const char *name)
{
    uint64_t hash = hash_bytes(HASH_START, name, strlen(name));
    const int file = openat(folder, name, O_RDONLY | O_CLOEXEC);
    char block[4096];
    for (ssize_t bytes; file >= 0 && (bytes = read(file, block, sizeof block)) > 0;)
        hash = hash_bytes(hash, block, (size_t)bytes);
    if (file >= 0)
        close(file);
    return hash;
}

static uint64_t hash_files(const struct calibration *calibration)
{
    char host[NAME_CAPACITY], path[PATH_MAX + 8];
    host_name(host);
    snprintf(path, sizeof path, "%s/bus", calibration->folder);
    const size_t length = strlen(host);
    uint64_t sum = HASH_START;
    DIR *bus = opendir(path);
    if (!bus)
        return sum;
    for (const struct dirent *entry; (entry = readdir(bus));)
        if (strncmp(entry->d_name, host, length) == 0 && entry->d_name[length] == '.')
            sum += hash_file(dirfd(bus), entry->d_name);
    closedir(bus);
    return sum;
}

static uint64_t hash_machine(int cores)
{
    static const char *const selectors[] = {"CUDA_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES",
                                            "OCL_ICD_VENDORS", "STARPU_OPENCL_ON_CPUS",
                                            "STARPU_USE_NUMA"};
    uint64_t hash = hash_bytes(HASH_START, &cores, sizeof cores);
    for (size_t i = 0; i < sizeof selectors / sizeof *selectors; i++) {
        const char *value = getenv(selectors[i]);
        hash = value ? hash_bytes(hash, value, strlen(value) + 1) : hash + 1;
    }
    return hash;
}

static int open_checksums(const struct calibration *calibration, int flags)
{
    char host[NAME_CAPACITY], path[PATH_MAX + NAME_CAPACITY + 16];
    host_name(host);
    snprintf(path, sizeof path, "%s/%s.starmg", calibration->folder, host);
    return open(path, flags | O_CLOEXEC, 0600);
}

static bool write_checksums(const struct calibration *calibration, struct checksums sums)
{
    const int file = open_checksums(calibration, O_WRONLY | O_CREAT | O_TRUNC);
    if (file < 0)
        return false;
    const bool written = write(file, &sums, sizeof sums) == sizeof sums;
    return close(file) == 0 && written;
}

/* Whether StarPU will only read. */
static bool inspect(struct calibration *calibration)
{
    struct checksums kept = {0};
    const int file = open_checksums(calibration, O_RDONLY);
    const bool found = file >= 0 && read(file, &kept, sizeof kept) == sizeof kept;
    if (file >= 0)
        close(file);
    calibration->damaged = !found || kept.files != hash_files(calibration);
    return !calibration->damaged && kept.machine == calibration->machine;
}

static void take_lock(struct calibration *calibration, bool exclusive)
{
    calibration->exclusive = exclusive;
    while (calibration->lock >= 0 && flock(calibration->lock, exclusive ? LOCK_EX : LOCK_SH) != 0 &&
           errno == EINTR)
        continue;
}

starmg_status calibration_open(int machine_cores, bool uses_devices,
                               struct calibration *calibration)
{
    *calibration = (struct calibration){.machine = hash_machine(machine_cores)};
    TRY(find_folder(calibration));
    calibration->lock = open(calibration->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool may_write = uses_devices || getenv("STARPU_BUS_CALIBRATE");
    /* While this process waits to be alone, another may put things right. */
    for (int turn = 0; turn < 2; turn++) {
        take_lock(calibration, false);
        if (!may_write && inspect(calibration))
            return STARMG_OK;
        take_lock(calibration, true);
        if (!inspect(calibration) || may_write)
            break;
    }
    /* A quota shows only on writing. */
    if (!calibration->damaged || write_checksums(calibration, (struct checksums){0}))
        return STARMG_OK;
    const int cause = errno;
    calibration_close(calibration, false);
    return fail(STARMG_FAILURE, "StarPU cannot write to %s (%s): set STARPU_HOME to another folder",
                calibration->folder, strerror(cause));
}

void calibration_close(const struct calibration *calibration, bool worked)
{
    if (worked && calibration->exclusive)
        write_checksums(calibration,
                        (struct checksums){hash_files(calibration), calibration->machine});
    if (calibration->lock >= 0) {
        flock(calibration->lock, LOCK_UN);
        close(calibration->lock);
    }
}
