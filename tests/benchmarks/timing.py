import statistics
import time


def timed(work, repeats):
    """The median seconds of some runs, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def duration(seconds):
    return f"{seconds:,.1f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def print_header(*names):
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def timed_in_turn(one, other, repeats):
    """Each as `timed` gives it. They take turns, so that a busy machine slows both alike."""
    rounds = [(timed(one, 1), timed(other, 1)) for _ in range(repeats)]
    return [
        (statistics.median(seconds for seconds, _ in runs), runs[-1][1])
        for runs in zip(*rounds, strict=True)
    ]
