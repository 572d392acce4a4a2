#!/bin/sh
# numba reads a cache only from a folder that it can also write, so a read-only image works on a copy.
set -eu
installed=$(dirname "$(dirname "$0")")
export NUMBA_CACHE_DIR="${TMPDIR:-/tmp}/replan-compiled"
if ! mkdir -p "$NUMBA_CACHE_DIR" || ! cp -R "$installed/compiled/." "$NUMBA_CACHE_DIR"; then
    echo "replan: ${TMPDIR:-/tmp} must be writable: run with --tmpfs /tmp, or mount an emptyDir there" >&2
    exit 2
fi
exec "$installed/bin/replan" "$@"
