#!/bin/sh
# Builds the peers' drivers:  sh build.sh FOLDER
#
# CXX names the compiler, and ARCH the flags that choose the processor
# (-march=native unless set). A driver whose library is missing is skipped with
# a note, or is an error if REQUIRE is set.
set -eu

mkdir -p "${1:?usage: sh build.sh FOLDER}"
folder=$(cd "$1" && pwd)
cd "$(dirname "$0")"
compiler=${CXX:-c++}
optimised="-std=c++17 -O3 -DNDEBUG"
flags="$optimised ${ARCH--march=native}"
trap 'rm -f "$folder"/.*.$$' EXIT

# driver NAME HEADER PACKAGES FLAG...
driver() {
	name=$1 header=$2 packages=$3
	shift 3
	if ! echo "#include <$header>" | $compiler "$@" -x c++ -E - >/dev/null 2>&1; then
		echo "Skipped $name: it needs $compiler and <$header> (on Debian: apt install g++ $packages)." >&2
		[ -z "${REQUIRE:-}" ] || exit 1
		return
	fi
	$compiler $flags "$name.cpp" "$@" -o "$folder/.$name.$$"
	mv "$folder/.$name.$$" "$folder/$name"
	echo "Built $name." >&2
}

# package NAME prints the flags of a library that pkg-config knows.
package() { pkg-config --cflags --libs "$1" 2>/dev/null || true; }

eigen="-I/usr/include/eigen3 $(package eigen3)"
driver eigen-cg Eigen/Core libeigen3-dev $eigen
driver cholmod cholmod.h "libsuitesparse-dev libopenblas0-serial" -I/usr/include/suitesparse $(package CHOLMOD) -lcholmod
driver hypre HYPRE_parcsr_ls.h "libhypre-dev pkg-config" -I/usr/include/hypre -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX -lHYPRE $(package mpi-c)
driver petsc petscksp.h "libpetsc-real-dev pkg-config" -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX $(package petsc) $(package mpi-c)
driver rocalution-cg rocalution/rocalution.hpp "librocalution-dev, from Debian 13 on" -lrocalution

# For emulation Eigen is compiled for the study's Xeon, whatever this host is:
# the counts are then the same everywhere, and Valgrind knows no AVX-512.
if [ "$(uname -sm)" = "Linux x86_64" ]; then
	flags="$optimised -march=sandybridge"
	driver eigen-cg-emulated valgrind/callgrind.h "valgrind libeigen3-dev" -include Eigen/Core $eigen
fi
