"""What passes between a worker process and its parent."""

import pickle
import struct
import traceback
from typing import IO, Any

LENGTH = struct.Struct("!Q")


def send(pipe: IO[bytes], *messages: bytes) -> None:
    for message in messages:
        pipe.write(LENGTH.pack(len(message)))
        pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    (length,) = LENGTH.unpack(_read(pipe, LENGTH.size))
    return _read(pipe, length)


def _read(pipe: IO[bytes], length: int) -> bytes:
    content = pipe.read(length)
    if len(content) < length:
        raise EOFError
    return content


def success(value: Any) -> bytes:
    """A reply unpickles to the task's value and its error."""
    return pickle.dumps((value, None))


def failure(error: Exception) -> bytes:
    if error.__traceback__:
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)).rstrip())
    try:
        reply = pickle.dumps((None, error))
        pickle.loads(reply)
    except Exception:  # not every exception survives pickling
        return pickle.dumps((None, RuntimeError(f"{type(error).__name__}: {error}")))
    return reply
