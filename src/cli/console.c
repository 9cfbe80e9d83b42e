#include "cli/console.h"

#include "cli/progress.h"
#include "io/io.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { GRACE_SECONDS = 2 };

static volatile sig_atomic_t deferring, interrupted;

/* An iteration may take minutes, so a timer presses Ctrl-C again. */
static timer_t second_interrupt;
static bool has_timer;

bool console_is_leader(void)
{
    int started, rank;
    MPI_Initialized(&started);
    if (started) {
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
        return rank == 0;
    }
    const char *launched = getenv("PMIX_RANK");
    if (!launched)
        launched = getenv("PMI_RANK");
    return !launched || strcmp(launched, "0") == 0;
}

void console_say(const char *label, const char *text)
{
    if (!*text || !console_is_leader())
        return;
    progress_clear();
    fflush(stdout);
    while (*text) {
        const int length = (int)strcspn(text, "\n");
        fprintf(stderr, "starmg: %s%.*s\n", label, length, text);
        text += length + (text[length] == '\n');
    }
}

starmg_status console_library(starmg_status status, const char *context)
{
    if (status != STARMG_OK)
        io_record("%s%s%s", context ? context : "", context ? ": " : "", starmg_message());
    return io_agree(MPI_COMM_WORLD, status);
}

static void on_signal(int number)
{
    if (number == SIGINT && deferring && !interrupted) {
        interrupted = 1;
        if (has_timer)
            timer_settime(second_interrupt, 0,
                          &(struct itimerspec){.it_value.tv_sec = GRACE_SECONDS}, NULL);
        return;
    }
    io_abandon_output();
    signal(number, SIG_DFL);
    raise(number);
}

void console_catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, hangup;
    sigemptyset(&action.sa_mask);
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGINT};
    has_timer = has_timer || timer_create(CLOCK_MONOTONIC, &event, &second_interrupt) == 0;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* nohup */
        sigaction(SIGHUP, &action, NULL);
    /* A limit on file sizes then fails the write, as a full disk does. */
    signal(SIGXFSZ, SIG_IGN);
}

void console_defer_interrupt(bool defer)
{
    deferring = defer;
}

bool console_interrupted(void)
{
    return interrupted;
}
