"""Predicts one row in ONNX Runtime, for as many seconds as each line of input says.

Usage: python serve_onnx.py MODEL ROW THREADS [bound | empty]

Each answer is a line of JSON. "bound" gives each thread a core. "empty" runs a model
that does nothing instead, which measures the cost of a call from Python.
"""

import json
import os
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import onnx
import onnxruntime as ort

CALLS = 20  # between readings of the clock


def empty_model() -> bytes:
    """Return a model that copies one number."""
    text = """<ir_version: 8, opset_import: ["": 18]>
    empty (float[1, 1] x) => (float[1, 1] y) { y = Identity(x) }"""
    return bytes(onnx.parser.parse_model(text).SerializeToString())


def main() -> None:
    """Answer requests until they end."""
    path, row, threads, *settings = sys.argv[1:]
    options = ort.SessionOptions()
    options.intra_op_num_threads = int(threads)
    options.add_free_dimension_override_by_name("batch", 1)
    options.add_session_config_entry("session.set_denormal_as_zero", "1")
    first, *others = sorted(os.sched_getaffinity(0))[: int(threads)]
    if "bound" in settings:
        cores = ";".join(str(core + 1) for core in others)
        options.add_session_config_entry("session.intra_op_thread_affinities", cores)
    model: str | bytes = path
    given = json.loads(Path(row).read_text())
    x = np.array(given["values"], given["dtype"]).reshape(given["shape"])
    if "empty" in settings:
        model, x = empty_model(), np.zeros((1, 1), np.float32)
    session = ort.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    if "bound" in settings:
        os.sched_setaffinity(0, {first})
    y = np.zeros_like(session.run(None, {"x": x})[0])
    binding = session.io_binding()
    binding.bind_cpu_input("x", x)
    binding.bind_output("y", "cpu", 0, y.dtype, y.shape, y.ctypes.data)
    # These are what the Python classes wrap, and cost less to call.
    run, bound = session._sess.run_with_iobinding, binding._iobinding
    for request in sys.stdin:
        times: list[float] = []
        deadline = time.perf_counter() + float(request)
        while not times or time.perf_counter() < deadline:
            start = time.perf_counter()
            for _ in range(CALLS):
                run(bound, None)
            times.append((time.perf_counter() - start) / CALLS)
        burst = {
            "microseconds": 1e6 * statistics.median(times),
            "outputs": y.ravel().tolist(),
            "version": ort.__version__,
        }
        print(json.dumps(burst), flush=True)


if __name__ == "__main__":
    main()
