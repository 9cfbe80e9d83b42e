#!/bin/sh
# Generates ./configure in a git checkout. A release tarball already holds it.
set -eu
cd "$(dirname "$0")"

missing=
command -v autoreconf >/dev/null || missing="$missing autoconf"
command -v automake >/dev/null || missing="$missing automake"
command -v libtoolize >/dev/null || missing="$missing libtool"
command -v pkg-config >/dev/null || missing="$missing pkg-config"
if [ -n "$missing" ]; then
    echo "autogen.sh: build tools are missing. On Debian: apt-get install$missing" >&2
    exit 1
fi

mkdir -p m4
autoreconf --install
