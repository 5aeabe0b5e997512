"""Calls a model in ONNX Runtime, for as many seconds as each line of input says.

Usage: python serve_onnx.py MODEL INPUTS.npz THREADS [bound] [empty]

The first answer is a line of JSON about the first call. Each later one is the median
seconds of a call. "bound" gives each thread a core. "empty" runs a model that does
nothing instead, which measures the cost of a call from Python.
"""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import onnx
import onnxruntime as ort

LEAST_READINGS = 3
# Calls are grouped until a reading of the clock costs nothing beside them.
LEAST_GROUP_SECONDS = 2e-4


def empty_model() -> bytes:
    """Return a model that copies one number."""
    text = """<ir_version: 8, opset_import: ["": 18]>
    empty (float[1, 1] x) => (float[1, 1] y) { y = Identity(x) }"""
    return bytes(onnx.parser.parse_model(text).SerializeToString())


def fix_lengths(options: Any, path: str, inputs: dict[str, Any]) -> None:
    """Tell the optimiser the length of each symbol that stands for only one."""
    lengths: dict[str, set[int]] = {}
    for declared in onnx.load(path, load_external_data=False).graph.input:
        if declared.name in inputs:
            axes = declared.type.tensor_type.shape.dim
            for axis, length in zip(axes, inputs[declared.name].shape, strict=False):
                lengths.setdefault(axis.dim_param, set()).add(length)
    for symbol, found in lengths.items():
        if symbol and len(found) == 1:
            options.add_free_dimension_override_by_name(symbol, found.pop())


def time_calls(call: Callable[[], object], group: int, seconds: float) -> float:
    """Return the median time of a call, over groups of calls."""
    times: list[float] = []
    deadline = time.perf_counter() + seconds
    while len(times) < LEAST_READINGS or time.perf_counter() < deadline:
        start = time.perf_counter()
        for _ in range(group):
            call()
        times.append((time.perf_counter() - start) / group)
    return statistics.median(times)


def main() -> None:
    """Answer requests until they end."""
    path, inputs_path, threads, *settings = sys.argv[1:]
    options = ort.SessionOptions()
    options.log_severity_level = 3
    options.intra_op_num_threads = int(threads)
    options.add_session_config_entry("session.set_denormal_as_zero", "1")
    first, *others = sorted(os.sched_getaffinity(0))[: int(threads)]
    if "bound" in settings:
        cores = ";".join(str(core + 1) for core in others)
        options.add_session_config_entry("session.intra_op_thread_affinities", cores)
    model: str | bytes = path
    inputs = dict(np.load(inputs_path))
    if "empty" in settings:
        model, inputs = empty_model(), {"x": np.zeros((1, 1), np.float32)}
    else:
        fix_lengths(options, path, inputs)

    start = time.perf_counter()
    session = ort.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    outputs = session.run(None, inputs)
    report = {
        "first_seconds": time.perf_counter() - start,
        "outputs": [y.astype(float).ravel().tolist() for y in outputs],
        "version": ort.__version__,
    }
    if "bound" in settings:
        os.sched_setaffinity(0, {first})
    binding = session.io_binding()
    for name, x in inputs.items():
        binding.bind_cpu_input(name, x)
    for declared, y in zip(session.get_outputs(), outputs, strict=True):
        binding.bind_output(declared.name, "cpu", 0, y.dtype, y.shape, y.ctypes.data)
    # These are what the Python classes wrap, and cost less to call.
    call = partial(session._sess.run_with_iobinding, binding._iobinding, None)
    group = 1 + int(LEAST_GROUP_SECONDS / time_calls(call, 1, 0))
    print(json.dumps(report), flush=True)
    for request in sys.stdin:
        print(time_calls(call, group, float(request)), flush=True)


if __name__ == "__main__":
    main()
