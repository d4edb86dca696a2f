"""Real processes, which are gone when their test ends."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

COCHLEA = ("-c", "from transcription.cli import main; main()")
PATIENCE_S = 120  # so that a test fails rather than hangs


@contextmanager
def started(*arguments, program=COCHLEA, **options):
    def kill():
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    call = [sys.executable, *program, *map(str, arguments)]
    with subprocess.Popen(
        call,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # even in a background job
        **options,
    ) as process:
        watchdog = threading.Timer(PATIENCE_S, kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            kill()


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result
