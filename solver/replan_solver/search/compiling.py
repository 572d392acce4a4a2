"""Compiles with numba, and keeps the machine code in a folder that is writable even where the install is not."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import compiler
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

F = TypeVar("F", bound=Callable[..., Any])


class _LinkOnly(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into an entry, which optimises it.

    numba would optimise and emit every function anew with all that it calls, which triples the time to compile.
    """

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing all that numba needs to compile, which takes over half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with suppress(OSError):
            return self._load_overload(signature, context)


def inner(function: F) -> F:
    """A function that only compiled code calls. It may not allocate: counting references would outweigh its work."""

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model = False, "numpy"
        context = cpu_target.target_context
        library = _LinkOnly(context.codegen(), function.__name__)
        return compiler.compile_extra(cpu_target.typing_context, context, function, arguments, None, flags, {}, library)

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return compiled(tuple(map(numba.types.unliteral, arguments))).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, result.signature, arguments)

    infer_global(function, numba.types.Function(Template))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)
    return function


def entry(function: F) -> F:
    """A function that Python calls. It releases the GIL, may not allocate, and is cached on disk."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(Path(function.__code__.co_filename).parent))
    try:
        dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy")(function)
        dispatcher._cache = _QuickCache(function)
        return cast(F, dispatcher)
    finally:
        numba.config.CACHE_DIR = usual


def is_cached(function: Any) -> bool:
    """Whether an entry is compiled already, here or on disk."""
    return bool(function.signatures or function._cache._cache_file._load_index())


@cache
def cache_folder(package: Path) -> Path:
    """Named after all the sources in `package`, since numba notices no change in a callee's file."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in [Path(__file__), *sorted(package.glob("*.py"))]:
        digest.update(source.read_bytes())
    for root in _cache_roots():
        with suppress(OSError):
            folder = root / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    raise OSError("no folder is writable for the compiled search: set NUMBA_CACHE_DIR to one that is")


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        yield home / "replan" / "numba"
    with suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else 0
        shared = Path(tempfile.gettempdir()) / f"replan-{user}"
        shared.mkdir(mode=0o700, exist_ok=True)
        # The cache is code: in a folder that all users share, trust only what is ours.
        yield shared if shared.lstat().st_uid == user else Path(tempfile.mkdtemp(prefix="replan-"))
