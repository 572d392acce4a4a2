"""An earlier commit's files, for a benchmark that runs them beside today's."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

RELEASE = "8109540"
_ROOT = Path(__file__).resolve().parents[1]
_CODE = ("daemon", "handlers", "schemas", "solver")


def files_at(commit: str, folder: str) -> dict[str, bytes]:
    command = ["git", "archive", f"{commit}:{folder}"]
    packed = subprocess.run(command, cwd=_ROOT, capture_output=True, check=False)
    if packed.returncode:
        sys.exit(f"The baseline is taken from git, which has no {commit}: {packed.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        return {one.name: file.read() for one in archive if (file := archive.extractfile(one))}


def python_path(commit: str, target: Path) -> str:
    """The PYTHONPATH under which a process runs that commit's code, which is written to `target`."""
    for folder in _CODE:
        for name, content in files_at(commit, folder).items():
            (path := target / folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return os.pathsep.join(str(target / folder) for folder in _CODE)
