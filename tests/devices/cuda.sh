#!/bin/bash
# Every device source is valid CUDA in both precisions.
set -euo pipefail
command -v nvcc >/dev/null || {
    echo "there is no nvcc"
    exit 77
}
[ -z "${TEST_SANITIZED:-}" ] || {
    echo "it runs no sanitized code"
    exit 77
}
cd "$STARMG_SOURCE"
mapfile -t sources < <(find src -name '*.cl')
NVCC="nvcc --Werror all-warnings" scripts/embed-kernels . "${sources[@]}" >"$TMPDIR/sources.c"
kernels=$(cat "${sources[@]}" | grep -c '^KERNEL ')
[ "$(grep -c '\.visible \.entry ' "$TMPDIR/sources.c")" = $((2 * kernels)) ]
