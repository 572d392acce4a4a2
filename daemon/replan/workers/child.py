"""A solver process: runs one call at a time, and ends as soon as the daemon does."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from typing import Any, BinaryIO

from replan.errors import InputError
from replan.workers.wire import HEADER, Call, Emitted, Raised, Refused, Returned, frame
from replan_solver.deadline import Deadline

_PR_SET_PDEATHSIG = 1


def _die_with(parent: int) -> None:
    """The end of input ends this process too, but a solver that holds the GIL would keep it from noticing."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(0)


def _listen(requests: BinaryIO, calls: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    while len(header := requests.read(HEADER.size)) == HEADER.size:
        (size,) = HEADER.unpack(header)
        if size:
            cancelled = threading.Event()
            calls.put((requests.read(size), cancelled))
        else:
            cancelled.set()
    os._exit(0)


class _Replies:
    """Solvers report from several threads, and a straggler must not speak after its call's last word."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()
        self._ended = False

    def emit(self, value: Any) -> None:
        self.send(frame(Emitted(value)), last=False)

    def send(self, data: bytes, *, last: bool) -> None:
        with self._lock:
            if not self._ended:
                self._pipe.write(data)
                self._pipe.flush()
                self._ended = last


def _answer(request: bytes, cancelled: threading.Event, replies: _Replies) -> bytes:
    started = time.monotonic()
    try:
        call: Call = pickle.loads(request)
        arguments = list(call.arguments)
        if call.seconds is not None:
            arguments.append(Deadline(time.monotonic, started + call.seconds, cancelled.is_set))
        if call.emits:
            arguments.append(replies.emit)
        return frame(Returned(call.function(*arguments)))
    except MemoryError:
        return frame(Raised("MemoryError", "", out_of_memory=True))
    except Exception as error:
        from replan_schemas.events import EventError

        if isinstance(error, InputError | EventError):
            return frame(Refused(type(error), error.args, vars(error)))
        return frame(Raised(f"{type(error).__name__}: {error}", traceback.format_exc()))


def main(parent: int) -> None:
    _die_with(parent)
    # Native solvers print on standard output, which would corrupt the frames.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), calls), daemon=True).start()
    while True:
        replies = _Replies(pipe)
        replies.send(_answer(*calls.get(), replies), last=True)


if __name__ == "__main__":
    main(int(sys.argv[1]))
