"""Writes small PyTorch models' weights, with an input and what PyTorch makes of it."""

from pathlib import Path

import numpy as np
import torch
from safetensors.torch import save_file
from torch import nn


class Reader(nn.Module):
    """Two stacked GRUs and a head."""

    def __init__(self) -> None:
        super().__init__()
        self.rnn = nn.GRU(3, 3, num_layers=2, batch_first=True)
        self.head = nn.Linear(3, 3)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return self.head(self.rnn(x)[0][:, -1])


def write(name: str, model: nn.Module, shape: list[int], dtype: torch.dtype) -> None:
    here = Path(__file__).parent
    model(3 * torch.randn(8, *shape) + 1)  # moves the running statistics
    save_file(model.eval().to(dtype).state_dict(), here / f"{name}.safetensors")
    x = torch.randn(2, *shape, requires_grad=True)
    y = model.float()(x)
    cotangent = torch.randn_like(y)
    y.backward(cotangent)
    arrays = {"x": x, "y": y, "cotangent": cotangent, "grad.x": x.grad}
    np.savez(here / f"{name}.npz", **{k: v.detach().numpy() for k, v in arrays.items()})


torch.manual_seed(0)
mlp = nn.Sequential(nn.Linear(4, 4), nn.Tanh(), nn.Linear(4, 4))
write("mlp", mlp, [4], torch.bfloat16)
features = [nn.Conv2d(2, 2, 2), nn.BatchNorm2d(2), nn.ReLU(), nn.Flatten()]
write("cnn", nn.Sequential(*features, nn.Linear(8, 3)), [2, 3, 3], torch.float16)
write("gru", Reader(), [4, 3], torch.float32)
