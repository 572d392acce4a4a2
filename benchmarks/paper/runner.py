"""Runs what the store lacks, with progress."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from benchmarks.paper.store import Row, Store


@dataclass(frozen=True, slots=True)
class Trial:
    run: Callable[..., Row]
    settings: dict[str, Any]

    @property
    def key(self) -> str:
        """Holds every setting, so a run with other limits takes nothing over."""
        values = (f"{name}={value.stem if isinstance(value, Path) else value}" for name, value in self.settings.items())
        return " ".join([self.run.__name__, *values])


def trial(run: Callable[..., Row], **settings: Any) -> Trial:
    return Trial(run, settings)


def complete(title: str, trials: Iterable[Trial], store: Store, processes: int) -> list[Row]:
    """Each trial's row, with its settings."""
    wanted = list(trials)
    missing = [each for each in wanted if each.key not in store.rows]
    console = Console(stderr=True)
    if not console.is_terminal:
        print(f"{title}: {len(missing)} of {len(wanted)} runs to do", file=sys.stderr, flush=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        bar = progress.add_task(title, total=len(wanted), completed=len(wanted) - len(missing))
        if missing:
            # Ctrl-C is for this process, which then ends the pool and stores nothing more.
            with multiprocessing.get_context("spawn").Pool(processes, _ignore_interrupts) as pool:
                for key, row in pool.imap_unordered(_run, missing):
                    store.add(key, row)
                    progress.advance(bar)
    return [each.settings | store.rows[each.key] for each in wanted]


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run(each: Trial) -> tuple[str, Row]:
    return each.key, each.run(**each.settings)
