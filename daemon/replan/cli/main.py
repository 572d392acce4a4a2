"""The entry point: finds the subcommand, and turns failures into a message and an exit status."""

import gc
import os
import pkgutil
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

from replan.cli import commands
from replan.errors import InputError

_TIME_BOXED = ("repair", "plan", "explain")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"replan {version('replan')}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Repairs a plant's shift schedule within a second of a disruption, and explains what broke."""


def build(arguments: list[str]) -> typer.Typer:
    """Imports only the subcommand that `arguments` name: the others' libraries take seconds to load."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in arguments[:1] if arguments[:1] and arguments[0] in names else names:
        app.command(name)(import_module(f"{commands.__name__}.{name}").command)
    return app


def main() -> None:
    # Imports make many objects and no garbage: at the default pace, collecting takes a fifth of the start-up.
    gc.set_threshold(50_000)
    try:
        run()
    except SystemExit as ending:
        if not ending.code and sys.argv[1:] and sys.argv[1] in _TIME_BOXED:
            # A proof that is no longer needed may still run, and unloading the solvers takes a third of a second.
            with suppress(BrokenPipeError):
                sys.stdout.flush()
            os._exit(0)
        raise


def run() -> None:
    try:
        build(sys.argv[1:])(prog_name="replan")
    except InputError as error:
        print(f"replan: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if os.environ.get("REPLAN_DEBUG"):
            traceback.print_exc()
        print(f"replan: {type(error).__name__}: {error} (set REPLAN_DEBUG=1 for details)", file=sys.stderr)
        sys.exit(1)
