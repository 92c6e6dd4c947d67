"""Tasks for a worker, in a module of their own so that a new process has little to import."""

import os
import time


def dying(flag, task, file):
    """Ends its own process at one fund: once if there is a flag to leave, or else every time."""
    if file.path.name == "f1.csv" and not (flag and flag.exists()):
        if flag:
            flag.touch()
        os._exit(1)
    return task(file)


def stuck(_):
    """Says that it has begun, and then takes longer than any test waits."""
    print(os.getpid(), flush=True)
    time.sleep(300)
