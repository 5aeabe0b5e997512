"""What the Python peers share. peer.go describes the protocol."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

# By gate: add, mul, neg, copy.
INPUTS = np.array([2, 2, 1, 1])
OUTPUTS = np.array([1, 1, 1, 2])


class Circuit(NamedTuple):
    wires: int
    gates: np.ndarray
    source: np.ndarray
    target: np.ndarray
    inputs: np.ndarray
    outputs: np.ndarray


def load() -> tuple[list[Circuit], list[Circuit], Circuit]:
    """Return the gates' forward parts, their reverse parts and the circuit."""
    words = np.fromfile(sys.argv[1], "<i4").astype(np.int64)
    circuits = []
    while len(words):
        wires, words, lists = int(words[0]), words[1:], []
        for _ in range(5):
            lists.append(words[1 : 1 + words[0]])
            words = words[1 + words[0] :]
        circuits.append(Circuit(wires, *lists))
    return circuits[:4], circuits[4:8], circuits[8]


def positions(sizes: np.ndarray, starts: Any = 0) -> np.ndarray:
    """Count from each start, for as long as its size."""
    return np.arange(sizes.sum()) + np.repeat(starts + sizes - sizes.cumsum(), sizes)


def side_by_side(parts: list[Circuit], gates: np.ndarray) -> Circuit:
    """Tensor the part of each gate, without a Python loop over the gates."""
    wires = np.array([part.wires for part in parts])[gates]
    first_wires = wires.cumsum() - wires
    lists = []
    for field in Circuit._fields[1:]:
        tables = [getattr(part, field) for part in parts]
        lengths = np.array([len(table) for table in tables])
        sizes, starts = lengths[gates], (lengths.cumsum() - lengths)[gates]
        values = np.concatenate(tables)[positions(sizes, starts)]
        if field != "gates":
            values = values + np.repeat(first_wires, sizes)
        lists.append(values)
    return Circuit(int(wires.sum()), *lists)


def residual_sizes(forward: list[Circuit]) -> np.ndarray:
    return np.array([len(part.target) for part in forward]) - OUTPUTS


def single_gates() -> list[Circuit]:
    circuits = []
    for gate, (inputs, outputs) in enumerate(zip(INPUTS, OUTPUTS, strict=True)):
        ends = np.split(np.arange(inputs + outputs), [inputs])
        circuits.append(Circuit(int(inputs + outputs), np.array([gate]), *ends, *ends))
    return circuits


def adapt(source: np.ndarray, target: np.ndarray) -> list[np.ndarray]:
    """Move the reverse wires of an optic's boundary to the other side."""
    sides = ((source, target), (target, source))
    return [np.concatenate([here[::2], there[1::2]]) for here, there in sides]


def measure(
    differentiate: Callable[[], Any],
    flatten: Callable[[Any], Circuit],
    layer: Callable[[Any], Any],
) -> None:
    start = time.perf_counter()
    derivative = differentiate()
    elapsed = time.perf_counter() - start
    flat = flatten(derivative)
    words: list[Any] = [[flat.wires]]
    for values in flat[1:]:
        words += [[len(values)], values]
    np.concatenate(words).astype("<i4").tofile(sys.argv[2])
    print(json.dumps({"diff_ms": elapsed * 1e3}), flush=True)

    start = time.perf_counter()
    depths, _ = layer(derivative)
    elapsed = time.perf_counter() - start
    layers = int(depths.table.max()) + 1
    print(json.dumps({"layer_ms": elapsed * 1e3, "layers": layers}), flush=True)
