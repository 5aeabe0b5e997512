"""Exports tiny PyTorch models to ONNX, with PyTorch's outputs and gradients.

Usage: python exported.py models/onnx/testdata
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

FIXED_BATCH, ROWS, TOKENS, WIDTH, CLASSES = 2, 3, 5, 8, 4
# The TorchScript exporter's default opset is also its newest.
NEWEST = 25


class Recurrent(nn.Module):
    """An LSTM that reads an image's rows."""

    def __init__(self) -> None:
        super().__init__()
        self.lstm = nn.LSTM(6, 5, batch_first=True)
        self.head = nn.Linear(5, CLASSES)

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = self.head(self.lstm(x)[0][:, -1])
        return y


class Causal(nn.Module):
    """One block of a language model."""

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Embedding(CLASSES, WIDTH)
        self.positions = nn.Parameter(torch.randn(1, TOKENS, WIDTH))
        self.norm = nn.LayerNorm(WIDTH)
        self.qkv = nn.Linear(WIDTH, 3 * WIDTH)
        self.mix = nn.Linear(WIDTH, WIDTH)
        self.head = nn.Linear(WIDTH, CLASSES)

    def forward(self, tokens: Tensor) -> Tensor:
        x = self.embed(tokens) + self.positions
        parts = self.qkv(self.norm(x)).chunk(3, -1)
        q, k, v = (p.unflatten(-1, (2, -1)).transpose(1, 2) for p in parts)
        seen = functional.scaled_dot_product_attention(q, k, v, is_causal=True)
        x = x + functional.gelu(self.mix(seen.transpose(1, 2).flatten(2)))
        y: Tensor = self.head(x)
        return y


def mlp() -> nn.Module:
    return nn.Sequential(
        nn.Flatten(), nn.Linear(36, 7), nn.ReLU(), nn.Linear(7, CLASSES)
    )


def cnn() -> nn.Module:
    block = [
        nn.Conv2d(1, 3, 3, padding=1),
        nn.BatchNorm2d(3),
        nn.ReLU(),
        nn.MaxPool2d(2),
    ]
    # An exporter folds the first normalisation into its convolution, but not this one.
    return nn.Sequential(
        *block, nn.BatchNorm2d(3), nn.Flatten(), nn.Linear(27, CLASSES)
    )


def encoder() -> nn.Module:
    layer = nn.TransformerEncoderLayer(6, 2, 7, batch_first=True)
    stack = nn.TransformerEncoder(layer, 1, enable_nested_tensor=False)
    return nn.Sequential(stack, nn.Flatten(), nn.Linear(36, CLASSES))


MODELS: dict[str, tuple[Callable[[], nn.Module], Callable[[], Tensor]]] = {
    "mlp": (mlp, lambda: torch.randn(ROWS, 1, 6, 6)),
    "cnn": (cnn, lambda: torch.randn(ROWS, 1, 6, 6)),
    "lstm": (Recurrent, lambda: torch.randn(ROWS, 6, 6)),
    "encoder": (encoder, lambda: torch.randn(ROWS, 6, 6)),
    "causal": (Causal, lambda: torch.randint(CLASSES, (ROWS, TOKENS))),
}


def export(
    model: nn.Module,
    x: Tensor,
    path: Path,
    dynamo: bool,
    dynamic: bool,
    opset: int | None,
) -> None:
    program = torch.onnx.export(
        model,
        (x[:FIXED_BATCH],),
        None if dynamo else path,
        dynamo=dynamo,
        verbose=False,
        opset_version=opset,
        input_names=["x"],
        dynamic_shapes=({0: "batch"},) if dynamo and dynamic else None,
        dynamic_axes={"x": {0: "batch"}} if dynamic and not dynamo else None,
    )
    if program is not None:
        for node in program.model.graph:
            node.metadata_props.clear()  # stack traces, with this machine's paths
        program.save(path, external_data=True)


def answers(model: nn.Module, x: Tensor) -> dict[str, object]:
    """The gradients are those of the sum of the outputs' sines."""
    y = model(x)
    y.sin().sum().backward()
    gradients = {
        n: p.grad.flatten().tolist()
        for n, p in model.named_parameters()
        if p.grad is not None
    }
    return {
        "shape": list(x.shape),
        "x": x.flatten().tolist(),
        "y": y.flatten().tolist(),
        "gradients": gradients,
    }


def main(folder: Path, names: list[str]) -> None:
    folder.mkdir(exist_ok=True)
    for name in names:
        torch.manual_seed(1)
        model, x = MODELS[name][0]().eval(), MODELS[name][1]()
        # Exporters share equal tensors and drop zero biases, so make them all differ.
        for tensor in model.state_dict().values():
            if tensor.is_floating_point():
                tensor.add_(0.1 * torch.randn_like(tensor))
        for dynamo in (False, True):
            for dynamic in (False, True):
                for opset in (None, NEWEST) if dynamo else (None,):
                    words = [
                        name,
                        "dynamo" if dynamo else "script",
                        "dynamic" if dynamic else "fixed",
                    ]
                    path = folder / (
                        "-".join(words + ["newest"] * bool(opset)) + ".onnx"
                    )
                    export(model, x, path, dynamo, dynamic, opset)
        (folder / f"{name}.json").write_text(json.dumps(answers(model, x)) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or list(MODELS))
