"""Compiles the wheel's binaries in a temporary folder: libstarmg, and the shim that links it."""

import os
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCE_FILES = ("autogen.sh", "configure.ac", "Makefile.am", "*.pc.in")
SOURCE_FOLDERS = ("bench", "bindings", "doc", "examples", "include", "scripts", "src", "tests")
PRODUCTS = shutil.ignore_patterns(".*", "*.o", "*.lo", "*.la")


def run(*command, folder=None):
    """Returns the command's output. Its complaints go straight to the user."""
    try:
        return subprocess.run(
            command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True
        ).stdout.strip()
    except FileNotFoundError:
        raise SystemExit(f"starmg: {command[0]} is missing: see doc/python.md") from None
    except subprocess.CalledProcessError:
        raise SystemExit(f"starmg: {shlex.join(map(str, command))} failed, as above") from None


def build_library(root, work):
    """Works on a copy, as autoreconf writes beside the sources, which may be configured too."""
    for pattern in SOURCE_FILES:
        for file in root.glob(pattern):
            shutil.copy(file, work)
    for folder in SOURCE_FOLDERS:
        shutil.copytree(root / folder, work / folder, ignore=PRODUCTS)
    flags = "CFLAGS=" + os.environ.get("CFLAGS", "-O3")
    run("sh", "autogen.sh", folder=work)
    run("./configure", "--quiet", "--disable-dependency-tracking", flags, folder=work)
    run("make", f"-j{len(os.sched_getaffinity(0))}", "libstarmg.la", folder=work)


def use_bundled(root, work):
    """Returns the flags for the shim, and the further files of the wheel."""
    build_library(root, work)
    # These come before the folders in starmg.pc, where nothing has been installed.
    flags = [f"-I{work}/include", f"-L{work}/.libs"]
    flags += shlex.split(run("pkg-config", "--cflags", "--libs", work / "starmg.pc"))
    # Unlike a RUNPATH, an RPATH keeps LD_LIBRARY_PATH from bringing in another libstarmg.
    flags.append("-Wl,--disable-new-dtags,-rpath,$ORIGIN")
    soname = min((work / ".libs").glob("libstarmg.so.*"), key=lambda file: len(file.name))
    return flags, [Path(shutil.copy(soname, work))]


def use_installed(version):
    module = f"starmg >= {version}"
    flags = shlex.split(run("pkg-config", "--print-errors", "--cflags", "--libs", module))
    return [*flags, "-Wl,-rpath," + run("pkg-config", "--variable=libdir", "starmg")], []


class Hook(BuildHookInterface):
    def initialize(self, version, build_data):
        choice = os.environ.get("STARMG_LIBRARY") or "bundled"
        if choice not in ("bundled", "installed"):
            raise SystemExit(f"starmg: STARMG_LIBRARY is bundled or installed, not {choice}")
        if version == "editable":
            raise SystemExit("starmg: an editable install would lack the binaries: leave out -e")
        self.scratch = tempfile.TemporaryDirectory(prefix="starmg-")
        root, work = Path(self.root), Path(self.scratch.name)
        if choice == "bundled":
            flags, files = use_bundled(root, work)
        else:
            flags, files = use_installed(self.metadata.version)

        source, shim = root / "bindings/python/shim.c", work / "libshim.so"
        compiler = shlex.split(os.environ.get("CC") or "cc")
        flags += shlex.split(os.environ.get("LDFLAGS", ""))
        options = ["-O2", "-D_GNU_SOURCE", "-fPIC", "-shared"]
        run(*compiler, *options, source, "-o", shim, *flags, "-ldl")
        for file in [shim, *files]:
            build_data["force_include"][str(file)] = f"starmg/{file.name}"

        # The shim uses only Python's stable ABI, so one wheel serves every version.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"cp310-abi3-{platform}")

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
