#!/bin/bash
# Usage: contrib/quickstart.sh [CMAKE OPTION]...
# Installs the Debian packages that are missing, builds the program, and runs the obstacle case.
set -euo pipefail
source "$(dirname "$(readlink -f "$0")")/common.sh"

install_missing "${build_packages[@]}"
configure "$@"
build dwe_solver

cd build
./dwe_solver obstacle.prm
echo "The program is $PWD/dwe_solver."
echo "To see the flood, open $PWD/output/obstacle/report.html in a browser."
