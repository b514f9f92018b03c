#!/bin/bash
# Usage: contrib/test.sh [CMAKE OPTION]...
# Installs the Debian packages that are missing, builds everything, and runs the tests.
set -euo pipefail
source "$(dirname "$(readlink -f "$0")")/common.sh"

install_missing "${build_packages[@]}" "${test_packages[@]}"
configure -DDWE_TESTS=ON "$@"
build all

cd build
ctest --parallel "$(job_count)" --output-on-failure --no-tests=error
