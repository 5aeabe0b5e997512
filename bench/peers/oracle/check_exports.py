"""Checks rdcc's ONNX exports with onnx.checker and ONNX Runtime.

Usage: python check_exports.py RDCC [MODEL...]

RDCC is the command. The models are the whole zoo unless some are named.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import onnx
import onnxruntime as ort

Arrays = dict[str, np.ndarray]

BATCHES = (1, 2, 7)
CLASSES = 10  # which every model of the zoo has at least
STEPS = 5
TOLERANCE = 1e-4  # relative to the largest element
# In float32 an activation may land on the other side of a ReLU or a max-pool.
GRADIENT_TOLERANCE = 1e-3


def require(condition: bool, fault: str) -> None:
    if not condition:
        sys.exit(fault)


def difference(got: Arrays, want: Arrays) -> float:
    """Return the largest difference, relative to the largest element."""
    require(got.keys() == want.keys(), f"{list(got)} are not {list(want)}")
    for name, a in want.items():
        require(got[name].shape == a.shape, f"{name} is not {a.shape}")
    largest = np.max([np.abs(got[name] - a).max() for name, a in want.items()])
    return float(largest / max(np.abs(a).max() for a in want.values()))


class Export:
    """One entry of a model, which has passed the checker."""

    def __init__(self, rdcc: str, model: str, entry: str, folder: Path) -> None:
        self.rdcc, self.path = rdcc, folder / f"{entry}.onnx"
        flags = ["--emit", "onnx", "--entry", entry, "-o", str(self.path)]
        subprocess.run([rdcc, "compile", model, *flags], check=True)
        onnx.checker.check_model(self.path, full_check=True)
        options = ort.SessionOptions()
        options.log_severity_level = 3  # it warns of every replaceable weight
        options.intra_op_num_threads = 1
        self.session = ort.InferenceSession(self.path, options)

    def random_inputs(self, batch: int) -> Arrays:
        random, inputs = np.random.default_rng(batch), {}
        for port in self.session.get_inputs():
            require(port.shape[0] == "batch", f"{port.name} is {port.shape}")
            shape = [batch, *port.shape[1:]]
            if port.type == "tensor(float)":
                inputs[port.name] = random.random(shape, np.float32)
            else:
                inputs[port.name] = random.integers(CLASSES, size=shape, dtype=np.int32)
        return inputs

    def in_onnx_runtime(self, inputs: Arrays) -> Arrays:
        names = [port.name for port in self.session.get_outputs()]
        return dict(zip(names, self.session.run(None, inputs), strict=True))

    def in_rdcc(self, model: str | Path, inputs: Arrays) -> Arrays:
        given, out = self.path.with_name("in.npz"), self.path.with_name("out.npz")
        np.savez(given, allow_pickle=False, **inputs)
        command = [self.rdcc, "run", model, "--inputs", given, "--out", out]
        subprocess.run(command, check=True)
        with np.load(out) as outputs:
            return dict(outputs)

    def compare(self, model: str | Path, tolerance: float) -> float:
        """Return the largest difference from what rdcc makes of a model."""
        worst = 0.0
        for batch in BATCHES:
            inputs = self.random_inputs(batch)
            d = difference(self.in_onnx_runtime(inputs), self.in_rdcc(model, inputs))
            require(d <= tolerance, f"{self.path.stem} is {d} off at batch {batch}")
            worst = max(worst, d)
        return worst


def check_training(step: Export, grad: Export) -> str:
    """Feed a step its own results, and return how the loss fell."""
    inputs, losses = step.random_inputs(BATCHES[-1]), []
    first = grad.in_onnx_runtime(inputs)
    gradients = {name: a for name, a in first.items() if name.startswith("grad.")}
    for _ in range(STEPS):
        outputs = step.in_onnx_runtime(inputs)
        losses.append(float(outputs.pop("loss")))
        inputs |= {name.removesuffix(".next"): a for name, a in outputs.items()}
        if len(losses) == 1:
            require(bool(np.isclose(losses[0], first["loss"])), "losses differ")
            # Adam's first running mean is a tenth of the gradient.
            means = {
                name: 10 * inputs[f"optimizer.{name.removeprefix('grad.')}.mean"]
                for name in gradients
            }
            d = difference(means, gradients)
            require(d <= TOLERANCE, f"the step's gradient is {d} off")
    require(losses[-1] < losses[0], f"the loss does not fall: {losses}")
    return f"{losses[0]:.3f} to {losses[-1]:.3f}"


def main(rdcc: str, models: list[str]) -> None:
    zoo = subprocess.check_output([rdcc, "zoo"], text=True).splitlines()
    print(
        f"| model | predict | grad | loss over {STEPS} steps |\n" + "| --- " * 4 + "|"
    )
    for model in models or [line.split()[0] for line in zoo]:
        with tempfile.TemporaryDirectory() as folder:
            predict, grad, step = (
                Export(rdcc, model, entry, Path(folder))
                for entry in ("predict", "grad", "step")
            )
            print(f"| {model} | {predict.compare(model, TOLERANCE):.0e}", end=" | ")
            print(f"{grad.compare(grad.path, GRADIENT_TOLERANCE):.0e}", end=" | ")
            print(check_training(step, grad), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
