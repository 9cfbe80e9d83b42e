#!/bin/bash
# Every option that takes a file gives the clean file's result for each of its other forms.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# npy TYPE FORTRAN_ORDER SHAPE BYTES VALUE...: BYTES is a format that puts one small value's byte.
npy() {
    printf '\223NUMPY\1\0\166\0%-117s\n' "{'descr': '$1', 'fortran_order': $2, 'shape': $3, }"
    local value
    for value in "${@:5}"; do
        printf '%b' "${4/V/\\0$(printf %o "$value")}"
    done
}

# same WORD... -- WORD...: both problems have the same solution, the second on 3 ranks.
same() {
    local clean=()
    while [ "$1" != -- ]; do
        clean+=("$1")
        shift
    done
    run 0 solve "${clean[@]}" --output clean.txt
    ranks=3 run 0 solve "${@:2}" --output other.txt
    near other.txt "$(xargs <clean.txt)"
}

grid_fields() {
    printf '1.5\n2\n0.25\n' >wx
    printf '1\n3\n' >wy
    printf '%s\n' 1 1 1 4 5.5 6 >kx
    seq 6 | tee ky shift >f
    printf 'Breite;\r\n1,5;\r\n2;\r\n0,25;\r\n' | iconv -t UTF-16 >wx.csv
    npy '>u2' False '(2,)' '\0V' 1 3 >wy.npy
    printf 'PERMX\n3*1 4 .55D1 6 /\nPERMY -- mD\n1 2 3\n4 5 6/\n' | gzip >deck
    npy '<i4' True '(2, 3)' 'V\0\0\0' 1 4 2 5 3 6 >shift.npy
    printf '\357\273\277# f\r1, 2, 3\r4, 5, 6\r' >f.csv
    same --grid 3x2 --widths wx,wy --coefficient kx,ky --shift shift --rhs f -- \
        --grid 3x2 --widths wx.csv,wy.npy --coefficient deck:PERMX,deck:PERMY --shift shift.npy \
        --rhs f.csv
}

guess_and_near_null() {
    tridiagonal 6 >a.mtx
    sed 's/$/\r/; 1s/.*/\U&/' a.mtx | iconv -t UTF-16BE | gzip >a.gz
    npy '|i1' True '(6, 2)' V 1 1 1 1 1 1 1 2 3 4 5 6 >modes.npy
    printf '"x"\n3\n5\n6\n6\n5\n3\n' >guess.csv
    ranks=3 run 0 solve a.gz --near-null modes.npy --guess guess.csv --json
    [ "$(value iterations)" = 0 ]
}

images() {
    npy '|u1' False '(2, 3)' V 1 2 3 40 50 60 >clean.npy
    npy '>i2' True '(2, 3)' '\0V' 1 40 2 50 3 60 | gzip >other
    same --elements 2 --material clean.npy -- --elements 2 --material other
}

decimal_comma_locale() {
    printf 'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n' >rules
    localedef --force --quiet -i ./rules ./comma 2>/dev/null || true
    local german=(env -u LC_ALL LOCPATH="$PWD" LC_NUMERIC=comma)
    [ "$("${german[@]}" locale decimal_point)" = , ] || skip "localedef cannot make a locale"
    printf '0.5 1.5\n' >b.txt
    tridiagonal 2 | sed 's/ 2$/ 2.0/; 2s/.*/2 2 3/' >a.mtx
    "${german[@]}" "$STARMG" solve a.mtx --rhs b.txt --rtol 0.1e-9 --output x.txt --json >out
    is_json
    near x.txt 0.8333333 1.1666667
}

# A pipe has no size, so it is the memory that its promise exceeds.
promises() {
    { npy '|u1' False '(9000000, 9000000)' V 1 && seq 9; } >k.npy
    refused "promises 81000000000000 values" --elements 2 --material k.npy
    gzip k.npy
    refused "promises 81000000000000 values" --elements 2 --material k.npy.gz
    run 3 solve --elements 2 --material /dev/stdin < <(cat k.npy.gz)
    has err "out of memory"
    echo 'PERMX 900000000000000000*1 /' >deck
    refused "900000000000000000 values where 4" --grid 2x2 --coefficient deck
    printf '%%%%MatrixMarket matrix coordinate real general\n4 900000000000000 0\n' >b.mtx
    run 3 solve --grid 2x2 --rhs b.mtx
    has err "out of memory: b.mtx"
}

keyword_file_is_not_replaced() {
    echo 'PERMX 4*1 /' >k.txt
    refused "would replace" --grid 2x2 --coefficient k.txt:PERMX --output k.txt
}

cases grid_fields guess_and_near_null images decimal_comma_locale promises \
    keyword_file_is_not_replaced
