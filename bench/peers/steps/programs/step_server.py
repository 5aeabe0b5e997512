"""The Python side of the protocol that package serve describes."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import SupportsFloat

LABEL_SETS = 64
LEARNING_STEPS = 8


def serve(
    version: str,
    parameters: int,
    step: Callable[[int], SupportsFloat],
    results: list[list[float]] | None = None,
) -> None:
    """Answer requests for bursts. A step trains on one set of labels, to the end."""
    losses = [float(step(0)) for _ in range(LEARNING_STEPS)]
    hello = {"version": version, "parameters": parameters, "losses": losses}
    print(json.dumps({**hello, "results": results}), flush=True)
    taken = 0
    for request in sys.stdin:
        times: list[float] = []
        deadline = time.perf_counter() + float(request)
        while len(times) < 3 or time.perf_counter() < deadline:
            taken += 1
            start = time.perf_counter()
            loss = step(taken % LABEL_SETS)
            times.append(time.perf_counter() - start)
        burst = {"step_ms": 1000 * statistics.median(times[1:]), "loss": float(loss)}
        print(json.dumps(burst), flush=True)
