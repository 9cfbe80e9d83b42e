#!/bin/bash
# Shared by the program's tests. A case is a function, which fails at its first failing command.
set -u
cd "$TMPDIR" || exit
read -ra launcher <<<"$MPIRUN"
failures=0

# cases NAME...: runs each in a folder of its own, and fails if any does.
cases() {
    local name status
    for name; do
        mkdir "$name"
        (
            set -eE
            trap 'echo "line $LINENO: $BASH_COMMAND"; tail -n 20 out err' ERR
            cd "$name"
            "$name"
        )
        status=$?
        case $status in
        0) echo "ok - $name" ;;
        77) echo "ok - $name # SKIP $(cat "$TMPDIR/skipped")" ;;
        *) echo "not ok - $name" && failures=1 ;;
        esac
    done
    return $failures
}

# skip REASON: ends a case.
skip() {
    echo "$1" >"$TMPDIR/skipped"
    exit 77
}

needs_data() {
    [ -d "$STARMG_DATA/$1" ] || skip "the data folder is absent: set STARMG_DATA"
}

# unsanitized WHY: skips the case in scripts/sanitize.
unsanitized() {
    [ -z "${TEST_SANITIZED:-}" ] || skip "$1"
}

# thorough: skips the case except in scripts/check-thoroughly.
thorough() {
    [ -n "${TEST_THOROUGH:-}" ] || skip "it is slow: set TEST_THOROUGH"
}

# run STATUS WORD...: runs the program, on $ranks ranks if that is set, into the files out and err.
run() {
    local expected=$1 status=0
    shift
    timeout 100 ${ranks:+"${launcher[@]}" -n "$ranks"} "$STARMG" "$@" >out 2>err || status=$?
    [ "$status" = "$expected" ] || {
        echo "starmg $*: exit status $status, not $expected"
        return 1
    }
}

# has FILE TEXT: exactly one line holds the text.
has() {
    [ "$(grep -cF -- "$2" "$1")" = 1 ] || {
        echo "$1 does not have '$2' once"
        return 1
    }
}

# refused TEXT WORD...
refused() {
    run 2 solve "${@:2}"
    has err "$1"
}

# only_files NAME...: the folder holds these and nothing else, hidden or not.
only_files() (
    shopt -s dotglob
    [ "$(echo ./*)" = "${*/#/./}" ]
)

# Reduces out by JSON's grammar, to a single O if it is one object.
is_json() {
    [ "$(sed -E 's/"([^"\\]|\\["\\]|\\u[0-9a-f]{4})*"/S/g
                 s/true|false|null|-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[-+]?[0-9]+)?/V/g; s/ //g
                 :again
                 s/\[([SVO](,[SVO])*)?\]/V/g; s/\{(S:[SVO](,S:[SVO])*)?\}/O/g
                 t again' out)" = O ]
}

# values KEY: each number, word or flat list that the key has in out, the top level's first.
values() {
    grep -oE "\"$1\": (\[[^]]*\]|[^,}]*)" out | sed 's/^[^:]*: //'
}

value() {
    values "$1" | sed -n 1p
}

# holds CONDITION: in awk's arithmetic.
holds() {
    awk "BEGIN { exit !($1) }" || {
        echo "false: $1"
        return 1
    }
}

# near FILE NUMBER...: the file's values, line by line, to 1e-6.
near() {
    awk -v list="${*:2}" 'BEGIN { count = split(list, expected, " ") }
        { for (i = 1; i <= NF; i++) if ($i !~ /[0-9]/ || ($i - expected[++n])^2 > 1e-12) bad = 1 }
        END { exit bad || n != count }' "$1" || {
        echo "$1 holds $(xargs <"$1") and not ${*:2}"
        return 1
    }
}

# tridiagonal N: the matrix with rows (-1, 2, -1).
tridiagonal() {
    awk -v n="$1" 'BEGIN { print "%%MatrixMarket matrix coordinate real symmetric"
                           print n, n, 2 * n - 1
                           for (i = 1; i <= n; i++) print i, i, 2
                           for (i = 2; i <= n; i++) print i, i - 1, -1 }'
}
