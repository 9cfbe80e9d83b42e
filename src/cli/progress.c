/* A setup is one long call, so the line is drawn by the handler of a timer's signal. That may run
 * on any thread and at any point, and so uses neither stdio nor the heap. */
#include "cli/progress.h"

#include "io/io.h"
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { WIDEST = 120, USUAL_WIDTH = 80, FIGURES_WIDTH = 20, TICK_MICROSECONDS = 200000 };

static bool enabled;
static atomic_int percent = -1; /* of the file that is being read, or negative */

static atomic_flag busy = ATOMIC_FLAG_INIT; /* guards `line`; the handler never waits for it */
static struct {
    char text[WIDEST]; /* empty while the timer is stopped */
    struct timespec start;
    size_t drawn;
} line;

static void lock(void)
{
    while (atomic_flag_test_and_set(&busy))
        ;
}

/* Blanks cover what is left of the line before. */
static void draw(const char *text, size_t length)
{
    char bytes[WIDEST + FIGURES_WIDTH + 2] = "\r";
    const size_t covered = length > line.drawn ? length : line.drawn;
    memset(bytes + 1, ' ', covered);
    memcpy(bytes + 1, text, length);
    bytes[covered + 1] = '\r';
    if (write(STDERR_FILENO, bytes, covered + 2) > 0)
        line.drawn = length;
}

static char *append_figure(char *end, int number, const char *unit)
{
    end = stpcpy(end, ", ");
    int power = 1;
    while (power <= number / 10)
        power *= 10;
    for (; power > 0; power /= 10)
        *end++ = (char)('0' + number / power % 10);
    return stpcpy(end, unit);
}

static void draw_if_due(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const int seconds = (int)(now.tv_sec - line.start.tv_sec) - (now.tv_nsec < line.start.tv_nsec);
    /* A job in the background would write over the shell's prompt. */
    if (!*line.text || seconds < 1 || tcgetpgrp(STDERR_FILENO) != getpgrp())
        return;
    char text[WIDEST + FIGURES_WIDTH];
    char *end = stpcpy(text, line.text);
    const int done = percent;
    if (done >= 0)
        end = append_figure(end, done, "%");
    end = append_figure(end, seconds, " s");
    draw(text, (size_t)(end - text));
}

static void on_tick(int number)
{
    (void)number;
    if (atomic_flag_test_and_set(&busy))
        return;
    const int interrupted_errno = errno;
    draw_if_due();
    errno = interrupted_errno;
    atomic_flag_clear(&busy);
}

static void on_reading(double share)
{
    percent = (int)(100 * share);
}

static void set_timer(long microseconds)
{
    const struct timeval period = {.tv_usec = microseconds};
    setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
}

/* A line that wrapped could not be overwritten. */
static size_t room_for_text(void)
{
    struct winsize size;
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    const int room = (known ? size.ws_col : USUAL_WIDTH) - FIGURES_WIDTH;
    return room < 1 ? 1 : room < WIDEST ? (size_t)room : WIDEST;
}

void progress_enable(void)
{
    struct sigaction action = {.sa_handler = on_tick, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    enabled = isatty(STDERR_FILENO) && sigaction(SIGALRM, &action, NULL) == 0;
    if (enabled)
        io_watch_reading(on_reading);
}

void progress_say(const char *format, ...)
{
    if (!enabled)
        return;
    lock();
    if (!*line.text) {
        clock_gettime(CLOCK_MONOTONIC, &line.start);
        set_timer(TICK_MICROSECONDS);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, room_for_text(), format, arguments);
    va_end(arguments);
    percent = -1;
    atomic_flag_clear(&busy);
}

void progress_clear(void)
{
    if (!enabled)
        return;
    lock();
    set_timer(0);
    line.text[0] = '\0';
    if (line.drawn > 0)
        draw("", 0);
    atomic_flag_clear(&busy);
}
