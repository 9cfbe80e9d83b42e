#!/bin/bash
# ways_in.sh BINDIR LIBDIR INCLUDEDIR: builds and runs programs against an installed starmg.
# An empty FC or PETSC_FLAGS says that the binding was not built.
set -euo pipefail
bindir=$1 libdir=$2 includedir=$3 build_tree=$PWD
tests=$(cd "$(dirname "$0")" && pwd)
examples=$tests/../../examples

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export PKG_CONFIG_PATH=$libdir/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
export LD_LIBRARY_PATH=$libdir${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export STARPU_HOME=$scratch STARPU_SILENT=1 STARPU_NCPU=1
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
unset STARMG_OPTIONS PETSC_OPTIONS
read -ra on_three <<<"$MPIRUN -n 3"

# expect success|failure PATTERN COMMAND...: the command ends so, and prints a line that matches.
expect() {
    local expected=$1 pattern=$2 ending=success
    shift 2
    timeout 120 "$@" >output 2>&1 </dev/null || ending=failure
    [ "$ending" = "$expected" ] && grep -qE -- "$pattern" output && return
    cat output
    echo "expected $expected and '$pattern' from: $*"
    exit 1
}

# compile COMPILER SOURCE FLAGS: makes ./program
compile() {
    local compiler words
    read -ra compiler <<<"$1"
    read -ra words <<<"$3"
    "${compiler[@]}" -Wall -Wextra -Werror "$2" -o program "${words[@]}"
}

# Without the linker's own marks.
exported() {
    nm --dynamic --defined-only "$libdir/$1" |
        awk '$3 !~ /^(__bss_start|_edata|_end)$/ { print $3 }' | sort
}

echo "the library has a soname, and exports its headers' functions and nothing else"
expect success 'SONAME.*\[libstarmg\.so\.[0-9]+\]' readelf --dynamic "$libdir/libstarmg.so"
# Scotch has to find its two.
diff <(exported libstarmg.so | grep -vxE 'SCOTCH_errorPrintW?') \
    <(cat "$includedir"/starmg*.h | tr '\n' ' ' | sed 's/#define STARMG_API//g' |
        grep -oE 'STARMG_API[^(;]*\(' | grep -oE 'starmg_\w+\($' | tr -d '(' | sort)

echo "nothing that is installed looks in the build tree"
for file in "$bindir/starmg" "$libdir"/libstarmg*.so; do
    if readelf --dynamic "$file" | grep -F "$build_tree/.libs"; then exit 1; fi
done

echo "the program, C and C++"
expect success '"converged": true' "$bindir/starmg" solve --grid 16x16x16 --json
flags=$(pkg-config --cflags --libs starmg | sed 's/\(^\| \)-I/ -isystem /g')
for example in csr_matrix heat_tasks two_grid; do
    compile "$CC" "$examples/$example.c" "$flags"
    expect success '"converged": true' ./program --json
done
compile "${CXX:-c++} -std=c++11 -pedantic" "$examples/layers.cpp" "$flags"
expect success ^Converged "${on_three[@]}" ./program

if [ -n "$FC" ]; then
    echo "Fortran"
    flags=$(pkg-config --cflags --libs starmg-fortran)
    compile "$FC" "$examples/csr_matrix.f90" "$flags"
    expect success ^Converged "${on_three[@]}" ./program
    # With the module from its installed source, and freed memory overwritten.
    compile "$FC -fcheck=bounds $includedir/starmg/starmg.f90" "$tests/fortran.f90" \
        "$(pkg-config --libs starmg-fortran)"
    expect success ^passed env MALLOC_PERTURB_=255 "${on_three[@]}" ./program
fi

if [ -n "$PETSC_FLAGS" ]; then
    echo "PETSc"
    diff <(exported libstarmg_petsc.so) - <<<PetscDLLibraryRegister_starmg_petsc
    plugin=$libdir/libstarmg_petsc.so
    flags="$PETSC_FLAGS $(pkg-config --cflags starmg) $MPI_LIBS"
    compile "$CC" "$tests/petsc.c" "$flags"
    expect success ^passed "${on_three[@]}" ./program -dll_append "$plugin"
    compile "$CC" "$tests/petsc_nested.c" "$flags"
    read -ra on_two <<<"$MPIRUN -n 2"
    expect success ^passed "${on_two[@]}" ./program -dll_append "$plugin"

    compile "$CC" "$examples/petsc_program.c" "$flags"
    echo "-dll_append $plugin" >.petscrc
    brisk='^CONVERGED_RTOL after 1?[0-9] iterations, .* = [0-9.]+e-(0[6-9]|1.)$'
    starmg=(./program -side 80 -pc_type starmg -ksp_rtol 1e-8)
    expect success "$brisk" "${starmg[@]}" -ksp_type cg -ksp_view_mat binary:matrix
    expect success "$brisk" "${on_three[@]}" "${starmg[@]}" -ksp_type gmres -f matrix
    expect success '^CONVERGED_RTOL after 1 it' "${starmg[@]}" -ksp_type fgmres \
        -pc_starmg_apply solve -pc_starmg_rtol 1e-10
    expect success '-pc_starmg_direct_size.*auto.*solved directly' "${starmg[@]}" -help
    expect failure 'starmg: cycle cannot be "q"' "${starmg[@]}" -pc_starmg_cycle q
fi
