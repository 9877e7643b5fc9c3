"""Accidents at an exact point of a batch, so that no test races with it.

As a program, this is `trigen` that suspends itself when so many scenarios are stored: `[10, 30] batch ...`.
"""

import json
import os
import signal
import sys

from trigen_cli.batch.archive import Archive
from trigen_cli.batch.work import run_scenario


def die_if_fatal(recipe, task):
    if task.title.endswith("fatal"):
        os.kill(os.getpid(), signal.SIGKILL)
    return run_scenario(recipe, task)


if __name__ == "__main__":
    from trigen_cli.cli import main

    pauses, keep = json.loads(sys.argv.pop(1)), Archive.keep

    def keep_and_pause(archive, number, answer):
        keep(archive, number, answer)
        if len(archive.results) in pauses:
            signal.raise_signal(signal.SIGSTOP)

    Archive.keep = keep_and_pause
    # A test runner in the background may have been told to ignore Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    main()
