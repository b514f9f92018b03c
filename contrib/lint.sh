#!/bin/bash
# Installs the Debian packages that are missing, and checks all C++, Python and shell files.
# Every linter runs, even if an earlier one finds something.
set -euo pipefail
source "$(dirname "$(readlink -f "$0")")/common.sh"

install_missing "${build_packages[@]}" "${lint_packages[@]}"
configure -DDWE_TESTS=ON >/dev/null

shopt -s globstar nullglob
sources=({source,tests,contrib}/**/*.cc)
failed=()
check() {
  echo "== $1"
  "$@" || failed+=("$1")
}

check clang-format --dry-run --Werror "${sources[@]}" {include,source,tests,contrib}/**/*.h
check flake8 {source,tests,contrib}/**/*.py source/**/*.pyi
check mypy source/bindings/dwe contrib/**/*.py
check shellcheck --external-sources --source-path=SCRIPTDIR .ci/run contrib/**/*.sh
check contrib/tidy.py --jobs "$(job_count)" "${sources[@]}"

[[ ${#failed[@]} -eq 0 ]] || fail "findings of ${failed[*]}"
