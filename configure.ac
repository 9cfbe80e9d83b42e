AC_PREREQ([2.69])
AC_INIT([starmg], [0.1.0])
AC_CONFIG_SRCDIR([include/starmg.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

dnl Line tables serve backtraces and profiles. Tracking variables through the kernels is slow.
: "${CFLAGS=-O3 -g1}" "${FCFLAGS=-O2 -g1}"
AC_PROG_CC
dnl A module is read only by the compiler that wrote it, which should be the one behind MPI's.
AC_PROG_FC([mpifort mpif90])
dnl MPI may install its wrapper without a compiler behind it, which would upset libtool.
AC_LANG_PUSH([Fortran])
AC_LINK_IFELSE([AC_LANG_PROGRAM([], [[      use iso_fortran_env
      print *, real64]])], [], [FC=no])
AC_LANG_POP([Fortran])
AM_PROG_AR
LT_INIT([disable-static])
PKG_PROG_PKG_CONFIG
AS_IF([test -z "$PKG_CONFIG"],
      [AC_MSG_ERROR([pkg-config is missing. On Debian: apt-get install pkg-config])])

dnl ---- Dependencies. All missing ones are reported together. ----

missing_names=
missing_packages=
dnl STARMG_MISSING(name, Debian package)
AC_DEFUN([STARMG_MISSING],
         [missing_names="$missing_names $1" missing_packages="$missing_packages $2"])

PKG_CHECK_MODULES([STARPU], [starpumpi-1.4], [STARPU_MODULE=starpumpi-1.4],
    [PKG_CHECK_MODULES([STARPU], [starpumpi-1.3], [STARPU_MODULE=starpumpi-1.3],
        [STARMG_MISSING([StarPU-MPI], [libstarpu-dev])])])
AC_SUBST([STARPU_MODULE])
PKG_CHECK_MODULES([HWLOC], [hwloc], [], [STARMG_MISSING([hwloc], [libhwloc-dev])])
PKG_CHECK_MODULES([OPENBLAS], [openblas], [], [STARMG_MISSING([OpenBLAS], [libopenblas-dev])])
PKG_CHECK_MODULES([ZLIB], [zlib], [], [STARMG_MISSING([zlib], [zlib1g-dev])])

dnl Scotch has no pkg-config module. Its contexts came with version 7, and starmg supplies the
dnl two functions through which it reports.
AC_ARG_VAR([SCOTCH_CFLAGS], [compiler flags for Scotch])
AC_ARG_VAR([SCOTCH_LIBS], [linker flags for Scotch, without libscotcherr])
: "${SCOTCH_CFLAGS=-I/usr/include/scotch}" "${SCOTCH_LIBS=-lscotch}"
AC_MSG_CHECKING([for Scotch 7])
saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
CPPFLAGS="$CPPFLAGS $SCOTCH_CFLAGS" LIBS="$SCOTCH_LIBS $LIBS"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <stdint.h>
                                  #include <stdio.h>
                                  #include <scotch.h>
                                  void SCOTCH_errorPrint(const char *const text, ...) { (void)text; }
                                  void SCOTCH_errorPrintW(const char *const text, ...) { (void)text; }]],
                                [[static SCOTCH_Context context;
                                  return SCOTCH_contextOptionSetNum(&context, 0, 1);]])],
               [AC_MSG_RESULT([yes])],
               [AC_MSG_RESULT([no])
                STARMG_MISSING([Scotch], [libscotch-dev])])
CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
AC_SEARCH_LIBS([dlsym], [dl])
AC_SEARCH_LIBS([timer_create], [rt])

AC_MSG_CHECKING([whether $CC brings MPI with it])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <mpi.h>]], [[return MPI_Init(0, 0);]])],
               [cc_has_mpi=yes], [cc_has_mpi=no])
AC_MSG_RESULT([$cc_has_mpi])
AS_IF([test $cc_has_mpi = yes],
      [dnl Only starmg.pc needs these. An installed module might describe another MPI.
       MPI_WRAPPER_CFLAGS=`$CC -showme:compile 2>/dev/null` || MPI_WRAPPER_CFLAGS=
       MPI_WRAPPER_LIBS=`$CC -showme:link 2>/dev/null` || MPI_WRAPPER_LIBS=],
      [for module in mpi-c ompi-c mpich; do
           PKG_CHECK_EXISTS([$module], [MPI_MODULE=$module; break])
       done
       PKG_CHECK_MODULES([MPI], [${MPI_MODULE:-mpi-c}], [],
                         [STARMG_MISSING([MPI], [libopenmpi-dev])])])
AC_SUBST([MPI_MODULE])
AC_SUBST([MPI_WRAPPER_CFLAGS])
AC_SUBST([MPI_WRAPPER_LIBS])

AS_IF([test -n "$missing_names"],
      [AC_MSG_ERROR([not found:$missing_names. On Debian: apt-get install$missing_packages])])

AC_ARG_VAR([MPIRUN], [the MPI launcher of make check and make bench])
AC_CHECK_PROGS([MPIRUN], [mpirun mpiexec], [mpirun])

PKG_CHECK_MODULES([CUNIT], [cunit], [have_cunit=yes], [have_cunit=no])
AM_CONDITIONAL([HAVE_CUNIT], [test $have_cunit = yes])

dnl Other projects' headers are system headers, so that warnings are about starmg alone.
dnl STARMG_SYSTEM_INCLUDES(variable, flags)
AC_DEFUN([STARMG_SYSTEM_INCLUDES],
         [AC_SUBST([$1], [`echo " $2" | sed 's/ -I/ -isystem /g'`])])
STARMG_SYSTEM_INCLUDES([DEPENDENCY_CPPFLAGS],
    [$STARPU_CFLAGS $MPI_CFLAGS $HWLOC_CFLAGS $OPENBLAS_CFLAGS $SCOTCH_CFLAGS $ZLIB_CFLAGS $CUNIT_CFLAGS])

dnl ---- Devices: those that StarPU was built for. ----

AC_ARG_VAR([NVCC], [the CUDA compiler and its flags, if StarPU has CUDA])
AC_CHECK_PROGS([NVCC], [nvcc])
device_kinds=
saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
CPPFLAGS="$CPPFLAGS $STARPU_CFLAGS"
AC_CHECK_DECL([STARPU_USE_OPENCL], [DEVICE_LIBS=-lOpenCL device_kinds=" opencl"], [],
              [[#include <starpu_config.h>]])
AC_CHECK_DECL([STARPU_USE_CUDA], [starpu_has_cuda=yes], [starpu_has_cuda=no],
              [[#include <starpu_config.h>]])
AS_IF([test $starpu_has_cuda = yes && test -n "$NVCC"],
      [LIBS="$STARPU_LIBS $LIBS"
       AC_CHECK_LIB([cuda], [cuLaunchKernel],
           [DEVICE_LIBS="$DEVICE_LIBS -lcuda" device_kinds="$device_kinds cuda" PTX_COMPILER=$NVCC
            AC_DEFINE([HAVE_CUDA_KERNELS], [1], [Define if the kernels are built for CUDA.])],
           [AC_MSG_ERROR([StarPU has CUDA, but libcuda was not found: add its folder to LDFLAGS])])])
CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
AC_SUBST([DEVICE_LIBS])
AC_SUBST([PTX_COMPILER])

dnl hypre has no pkg-config module.
AC_ARG_VAR([HYPRE_CFLAGS], [compiler flags for hypre, which only make bench uses])
AC_ARG_VAR([HYPRE_LIBS], [linker flags for hypre])
: "${HYPRE_CFLAGS=-I/usr/include/hypre}" "${HYPRE_LIBS=-lHYPRE}"
STARMG_SYSTEM_INCLUDES([HYPRE_CPPFLAGS], [$HYPRE_CFLAGS])
AC_MSG_CHECKING([for hypre])
saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
CPPFLAGS="$CPPFLAGS $HYPRE_CPPFLAGS $DEPENDENCY_CPPFLAGS" LIBS="$HYPRE_LIBS $MPI_LIBS $LIBS"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <HYPRE_utilities.h>]], [[return HYPRE_Finalize();]])],
               [have_hypre=yes], [have_hypre=no])
CPPFLAGS=$saved_CPPFLAGS LIBS=$saved_LIBS
AC_MSG_RESULT([$have_hypre])
AM_CONDITIONAL([HAVE_HYPRE], [test $have_hypre = yes])

AC_ARG_VAR([FFTW_LIBS], [linker flags for FFTW with threads, which only make bench uses])
: "${FFTW_LIBS=-lfftw3_threads -lfftw3 -lpthread}"
AC_MSG_CHECKING([for FFTW])
saved_LIBS=$LIBS LIBS="$FFTW_LIBS $LIBS"
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <fftw3.h>]], [[return fftw_init_threads();]])],
               [have_fftw=yes], [have_fftw=no])
LIBS=$saved_LIBS
AC_MSG_RESULT([$have_fftw])
AM_CONDITIONAL([HAVE_FFTW], [test $have_fftw = yes])

dnl ---- Bindings: built if they can be, and required with --enable-NAME. ----

bindings=
dnl STARMG_BINDING(name, NAME, what it is, a test that may set have_name=yes, what it needs)
AC_DEFUN([STARMG_BINDING], [
    AC_ARG_ENABLE([$1], [AS_HELP_STRING([--enable-$1], [$3 (default: if possible)])])
    AC_MSG_CHECKING([whether to build $3])
    have_$1=no
    AS_IF([test "$enable_$1" != no], [$4])
    AC_MSG_RESULT([$have_$1])
    AS_IF([test $have_$1 = yes], [bindings="$bindings $1"],
          [test "$enable_$1" = yes], [AC_MSG_ERROR([$3 needs $5])])
    AM_CONDITIONAL([HAVE_$2], [test $have_$1 = yes])
])

STARMG_BINDING([fortran], [FORTRAN], [the Fortran module],
    [test "$FC" = no || have_fortran=yes],
    [a Fortran 2008 compiler as mpifort or FC. On Debian: apt-get install gfortran])

AC_ARG_VAR([PETSC_CFLAGS], [compiler flags for PETSc, overriding pkg-config])
AC_ARG_VAR([PETSC_LIBS], [linker flags for PETSc, overriding pkg-config])
AC_ARG_VAR([PETSC_DIR], [where PETSc is, if pkg-config does not find it])
AC_ARG_VAR([PETSC_ARCH], [the build within PETSC_DIR])
petsc_misfit=
STARMG_BINDING([petsc], [PETSC], [the PETSc plug-in],
    [petsc_module=${PETSC_DIR:+$PETSC_DIR/$PETSC_ARCH/lib/pkgconfig/}PETSc${PETSC_DIR:+.pc}
     : "${PETSC_CFLAGS:=`$PKG_CONFIG --cflags "$petsc_module" 2>/dev/null`}"
     : "${PETSC_LIBS:=`$PKG_CONFIG --libs "$petsc_module" 2>/dev/null`}"
     dnl Debian's flags also ask for fortification, which clashes with a builder's own choice.
     STARMG_SYSTEM_INCLUDES([PETSC_CPPFLAGS],
                            [$(echo "$PETSC_CFLAGS" | sed 's/-D_FORTIFY_SOURCE=.//')])
     saved_CPPFLAGS=$CPPFLAGS saved_LIBS=$LIBS
     CPPFLAGS="$CPPFLAGS $PETSC_CFLAGS $DEPENDENCY_CPPFLAGS" LIBS="$PETSC_LIBS $MPI_LIBS $LIBS"
     AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <petscsys.h>
         #if PETSC_VERSION_LT(3, 18, 0) || defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
         #error unsuitable
         #endif]], [[return PetscFinalize();]])], [have_petsc=yes])
     dnl The plug-in uses PETSc's private structures, which any release may change. A function or
     dnl a callback that no longer fits is only a warning to some compilers, but a crash later.
     CPPFLAGS="$saved_CPPFLAGS -D_GNU_SOURCE -I$srcdir/include $DEPENDENCY_CPPFLAGS $PETSC_CPPFLAGS"
     saved_CFLAGS=$CFLAGS
     CFLAGS="-std=c11 -Wall -Wextra $STARMG_WARNINGS $CFLAGS"
     CFLAGS="$CFLAGS -Werror=implicit-function-declaration -Werror=incompatible-pointer-types"
     for petsc_source in "$srcdir"/bindings/petsc/*.c; do
         test $have_petsc = yes || break
         AC_COMPILE_IFELSE([AC_LANG_SOURCE([[#include "$petsc_source"]])], [],
                           [have_petsc=no petsc_misfit=$petsc_source])
     done
     CPPFLAGS=$saved_CPPFLAGS CFLAGS=$saved_CFLAGS LIBS=$saved_LIBS],
    [PETSc 3.18 or later with real doubles, against which it compiles: see config.log. On Debian: apt-get install libpetsc-real-dev])

dnl ---- Instruction sets. All that the compiler can emit are built; one is chosen at run time. ----

kernel_sets=baseline
dnl STARMG_KERNEL_SET(NAME, name, flags, the macro that the flags define); have_name=no omits it.
AC_DEFUN([STARMG_KERNEL_SET], [
    AC_MSG_CHECKING([whether $CC can build $2 kernels])
    saved_CFLAGS=$CFLAGS
    test "$have_$2" = no || CFLAGS="$CFLAGS $3"
    AC_LINK_IFELSE([AC_LANG_PROGRAM([[#if !defined(__x86_64__) || !defined($4)
                                      #error not available
                                      #endif]], [[return __builtin_cpu_supports("fma");]])],
                   [have_$2=yes kernel_sets="$kernel_sets $2"
                    AC_DEFINE([HAVE_KERNELS_$1], [1], [Define if the $2 kernels are built.])],
                   [have_$2=no])
    CFLAGS=$saved_CFLAGS
    AC_MSG_RESULT([$have_$2])
    AC_SUBST([$1_CFLAGS], ["$3"])
    AM_CONDITIONAL([HAVE_KERNELS_$1], [test $have_$2 = yes])
])
STARMG_KERNEL_SET([AVX2], [avx2], [-mavx2 -mfma], [__AVX2__])
STARMG_KERNEL_SET([AVX512], [avx512], [-mavx512f -mavx512vl -mavx512dq -mavx512bw -mfma],
                  [__AVX512BW__])

AC_CONFIG_FILES([Makefile starmg.pc starmg-fortran.pc:bindings/fortran/starmg-fortran.pc.in])
AC_OUTPUT

AC_MSG_NOTICE([kernels: $kernel_sets$device_kinds])
AC_MSG_NOTICE([bindings:${bindings:- none}])
AS_IF([test -n "$petsc_misfit"],
      [AC_MSG_WARN([the PETSc plug-in is left out, as $petsc_misfit does not compile against this PETSc: see config.log])])
AS_IF([test $have_cunit = no],
      [AC_MSG_NOTICE([make check needs CUnit. On Debian: apt-get install libcunit1-dev])])
AS_IF([test $have_hypre = no],
      [AC_MSG_NOTICE([make bench compares with hypre, which is missing. On Debian: apt-get install libhypre-dev])])
