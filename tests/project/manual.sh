#!/bin/bash
# The manual and the man page agree with the program and the headers, and their links lead somewhere.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

reference() {
    bash "$STARMG_SOURCE/scripts/option-reference" "$1" "$STARMG"
}

option_reference_is_current() {
    reference markdown | diff "$STARMG_SOURCE/doc/options.md" - || {
        echo "run: scripts/option-reference markdown $STARMG >doc/options.md"
        return 1
    }
}

man_page_has_every_option() {
    reference man | sed 's/\\f[BIR]//g; s/\\[&:]//g; s/\\-/-/g' >page
    run 0 solve --help
    local option
    for option in $(awk '/^  --/ { print $1 }' out) --ranks; do
        grep -qE -- "^$option( |$)" page
    done
    grep -A 1 -xF -- "--max-iterations N" page | grep -qxF "Give up after this many. Default: 1000."
    has page "$("$STARMG" --version)"
}

every_function_is_listed() {
    local name
    grep -hoP '^STARMG_API [^(]*\b\K\w+(?=\()' "$STARMG_SOURCE"/include/*.h >names
    while read -r name; do
        grep -qw "$name" "$STARMG_SOURCE/doc/functions.md" || echo "doc/functions.md lacks $name"
    done <names >err
    [ ! -s err ]
}

prose() {
    awk '/^ *```/ { code = !code; next } !code' "$1"
}

anchors() {
    prose "$1" | sed -nE 's/^#+ +//p' | tr '[:upper:] ' '[:lower:]-' | tr -cd 'a-z0-9_\n-'
}

# broken_links PAGE...
broken_links() {
    local page link file
    for page; do
        prose "$page" | grep -oP '\]\(\K(?!https?:)[^) ]+(?=\))' | while read -r link; do
            file=$(dirname "$page")/${link%%#*}
            [[ $link != \#* ]] || file=$page
            if [ ! -e "$file" ] || { [[ $link == *#* ]] && ! anchors "$file" | grep -qxF -- "${link#*#}"; }; then
                echo "$page: $link"
            fi
        done
    done
}

links_resolve() {
    printf '# A b\n[1](#a-b) [2](a.md#c) [3](b.md) [4](a.md)\n' >a.md
    [ "$(broken_links a.md | xargs)" = "a.md: a.md#c a.md: b.md" ]
    broken_links "$STARMG_SOURCE"/README.md "$STARMG_SOURCE"/doc/*.md >err
    [ ! -s err ]
}

every_page_is_in_the_index() {
    local page
    for page in "$STARMG_SOURCE"/doc/*.md; do
        grep -qF "](doc/${page##*/})" "$STARMG_SOURCE/README.md" || echo "README.md lacks $page"
    done >err
    [ ! -s err ]
}

cases option_reference_is_current man_page_has_every_option every_function_is_listed links_resolve \
    every_page_is_in_the_index
