"""A process's memory, as Linux reports it."""

from pathlib import Path


def megabytes(pid: int, kind: str) -> float:
    """`kind` is VmRSS for now, or VmHWM for the peak. `getrusage` would count the peak of the process's parent."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{kind}:")[2].split()[0]) / 1024
