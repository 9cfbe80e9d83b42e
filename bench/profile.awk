# Reads the Paje trace of one setup and solve. Prints each hot codelet's traffic and its share of the
# `bandwidth` that all `workers` have together, and writes a line on the rest to the file `summary`.
# A codelet's figures are those of its median task, since the first ones also fault their pages in.

function median(key,    i, j, sorted) {
    for (i = 1; i <= tasks[key]; i++) {
        for (j = i; j > 1 && sorted[j - 1] > rate[key, i]; j--)
            sorted[j] = sorted[j - 1]
        sorted[j] = rate[key, i]
    }
    return sorted[int((tasks[key] + 1) / 2)]
}

$1 == 7 {
    level = $6 < 0 ? "setup" : $6 > 1 ? "2+" : $6
    running[$3] = $5 " " level
    began[$3] = $2
    moves[$3] = $9
}

$1 == 8 && $4 == "C" {
    key = running[$3]
    seconds = $2 - began[$3]
    spent[key] += seconds
    bytes[key] += moves[$3]
    busy += seconds
    if (seconds > 0 && key ~ / 0$/)
        rate[key, ++tasks[key]] = moves[$3] / seconds
}

$1 == 4 && $3 == "R" { elapsed = $2 }

END {
    printf "  %-22s %5s %7s %9s %7s %9s\n", "codelet", "level", "time", "B/u/iter", "GB/s", "of triad"
    for (;;) {
        key = ""
        for (other in spent)
            if (!(other in shown) && (key == "" || spent[other] > spent[key]))
                key = other
        if (key == "" || spent[key] < 0.02 * workers * elapsed)
            break
        shown[key]
        split(key, part, " ")
        printf "  %-22s %5s %6.0f%%", part[1], part[2], 100 * spent[key] / (workers * elapsed)
        if (part[2] != "setup")
            printf " %9.1f", bytes[key] / unknowns / iterations
        if (tasks[key] > 0 && bytes[key] > 0)
            printf " %7.1f %8.0f%%", workers * median(key) / 1e9, 100 * workers * median(key) / bandwidth
        print ""
    }
    printf "%.0f%% outside kernels", 100 * (1 - busy / (workers * elapsed)) > summary
}
