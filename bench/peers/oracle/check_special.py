"""Runs exported operations in ONNX Runtime on signed zeros, infinities and NaN.

Usage: python check_special.py FOLDER

The folder is the one that the tests of models/onnx fill when given -keep.
"""

import json
import sys
from pathlib import Path

import numpy as np
import onnxruntime as ort

# In these, ONNX Runtime chooses the sign of a zero result.
ANY_ZERO = {"select", "sum", "max", "min", "maximum", "minimum", "relu", "max_pool"}


def main() -> None:
    """Print each operation that differs from rdcc's interpreter."""
    folder = Path(sys.argv[1])
    expected = json.loads((folder / "special.json").read_text())
    inputs = {name: np.array(expected.pop(name)).astype("f4") for name in "xy"}
    failed = False
    for name, words in expected.items():
        session = ort.InferenceSession(folder / f"special_{name}.onnx")
        got = session.run(None, inputs)[0].ravel()
        want = np.array(words).astype("i8" if got.dtype == bool else got.dtype)
        agrees = np.isclose(got, want, rtol=1e-4, atol=0, equal_nan=True)
        if name not in ANY_ZERO:
            agrees &= (want != 0) | (np.signbit(got) == np.signbit(want))
        if not agrees.all():
            print(f"{name} gives {got[~agrees]}, not {want[~agrees]}")
            failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
