"""The cases. Each has a twin of the same name in models/pytorch_cases_test.go."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import oracle_modules as modules
import torch
from oracle_modules import Apply, attention, residual, states
from torch import Tensor, nn, optim
from torch.nn import functional as F
from torch.optim import lr_scheduler


@dataclass
class Case:
    """With an optimiser it is twenty steps, and otherwise one gradient."""

    network: nn.Module
    input: list[int]
    loss: Callable[[Tensor, Tensor], Tensor] = lambda output, y: (output * y).sum()
    tokens: int = 0  # if not 0, the inputs are integers below it
    classes: int = 0  # likewise for the targets
    scale: float = 1  # of the weights
    optimizer: Callable[..., optim.Optimizer] | None = None
    schedule: Callable[..., lr_scheduler.LRScheduler] | None = None
    clip_value: float = 0
    clip_norm: float = 0


def cross_entropy(logits: Tensor, labels: Tensor, **settings: Any) -> Tensor:
    return F.cross_entropy(logits.flatten(0, -2), labels.flatten(), **settings)


def layers() -> dict[str, Case]:
    rows, sequence, image, volume = [5, 6], [3, 5, 6], [2, 4, 7, 6], [2, 2, 4, 5, 4]
    tied = Apply(lambda x, f: f(f(x).tanh()), nn.Linear(6, 6))
    frozen = nn.Linear(6, 4).requires_grad_(False)
    nn.init.constant_(frozen.weight, 0.25)
    nn.init.zeros_(frozen.bias)
    networks = {
        "dense": (nn.Linear(6, 4), rows),
        "dense on a sequence": (nn.Linear(6, 4, bias=False), sequence),
        "conv 1": (nn.Conv1d(5, 3, 2, stride=2, padding=1), sequence),
        "conv 2": (nn.Conv2d(4, 6, (3, 2), (2, 1), (1, 2), (1, 2), groups=2), image),
        "conv 3": (nn.Conv3d(2, 3, 2, padding=1, bias=False), volume),
        "conv transpose 1": (nn.ConvTranspose1d(5, 2, 3, dilation=2), sequence),
        "conv transpose 2": (nn.ConvTranspose2d(4, 6, 3, 2, 1, 1, groups=2), image),
        "conv transpose 3": (nn.ConvTranspose3d(2, 3, 2, stride=2), volume),
        "max pool": (nn.MaxPool2d(2), image),
        "max pool, overlapping": (nn.MaxPool2d(3, 2, 1, dilation=(1, 2)), image),
        "avg pool": (nn.AvgPool2d(3, 2, 1), image),
        "global avg pool": (Apply(lambda x: x.mean((2, 3))), image),
        "positions": (modules.positions(5, 6), sequence),
        "layer norm": (nn.LayerNorm(6), sequence),
        "rms norm": (nn.RMSNorm(6, eps=0.01), sequence),
        "group norm": (nn.GroupNorm(2, 4), image),
        "batch norm of rows": (nn.BatchNorm1d(6), rows),
        "batch norm of images": (nn.BatchNorm2d(4, eps=0.1), image),
        "attention": (attention(6, 2), sequence),
        "causal attention": (attention(6, 3, causal=True), sequence),
        "padded attention": (attention(6, 2, causal=True, keys=3), sequence),
        "cross attention": (modules.cross_attention(6, 2), sequence),
        "rnn": (states(nn.RNN(6, 4)), sequence),
        "gru": (states(nn.GRU(6, 4)), sequence),
        "lstm": (states(nn.LSTM(6, 4)), sequence),
        "bidirectional lstm": (states(nn.LSTM(6, 4, bidirectional=True)), sequence),
        "residual": (residual(nn.Linear(6, 6), nn.Tanh()), rows),
        "shared": (tied, rows),
        "frozen": (nn.Sequential(nn.Linear(6, 6), frozen), rows),
    }
    activations = {
        "relu": nn.ReLU(),
        "leaky relu": nn.LeakyReLU(0.1),
        "elu": nn.ELU(0.5),
        "gelu": nn.GELU(),
        "silu": nn.SiLU(),
        "sigmoid": nn.Sigmoid(),
        "softplus": nn.Softplus(),
        "softmax": nn.Softmax(-1),
        "log softmax": nn.LogSoftmax(-1),
    }
    for name, activation in activations.items():
        networks[name] = nn.Sequential(nn.Linear(6, 4), activation), rows
    embedding = Case(nn.Embedding(7, 4), [3, 5], tokens=7)
    return {name: Case(*pair) for name, pair in networks.items()} | {
        "embedding": embedding
    }


def losses() -> dict[str, Case]:
    def case(loss: Callable[[Tensor, Tensor], Tensor], classes: int = 0) -> Case:
        return Case(nn.Linear(6, 3), [4, 5, 6], loss, classes=classes)

    weighted = partial(cross_entropy, weight=torch.tensor([0.5, 2, 1]))
    return {
        "cross-entropy": case(cross_entropy, 3),
        "class weights": case(weighted, 3),
        "smoothing": case(partial(cross_entropy, label_smoothing=0.1), 3),
        "class weights and smoothing": case(partial(weighted, label_smoothing=0.2), 3),
        "binary cross-entropy": case(
            lambda logits, y: F.binary_cross_entropy_with_logits(logits, y.abs())
        ),
        "squared error": case(F.mse_loss),
        "absolute error": case(F.l1_loss),
        "huber": case(partial(F.huber_loss, delta=0.7)),
    }


def warm_cosine(optimizer: optim.Optimizer) -> lr_scheduler.LRScheduler:
    parts = [
        lr_scheduler.LinearLR(optimizer, 1 / 5, total_iters=4),
        lr_scheduler.CosineAnnealingLR(optimizer, 15),
    ]
    return lr_scheduler.SequentialLR(optimizer, parts, [5])


def training() -> dict[str, Case]:
    def case(kind: Any, extras: dict[str, Any] | None = None, **settings: Any) -> Case:
        network = nn.Sequential(nn.Linear(6, 5), nn.Tanh(), nn.Linear(5, 3))
        given = {"optimizer": partial(kind, **settings), **(extras or {})}
        return Case(network, [8, 6], cross_entropy, classes=3, **given)

    cosine = partial(lr_scheduler.CosineAnnealingLR, T_max=20, eta_min=0.01)
    decay = partial(lr_scheduler.StepLR, step_size=6, gamma=0.5)
    normed = nn.Sequential(
        nn.Conv2d(2, 3, 2, bias=False),
        nn.BatchNorm2d(3),
        nn.Tanh(),
        nn.Flatten(),
        nn.BatchNorm1d(18, momentum=0.3),
    )
    return {
        "sgd": case(optim.SGD),
        "momentum": case(optim.SGD, lr=0.1, momentum=0.9, weight_decay=0.01),
        "nesterov": case(optim.SGD, lr=0.1, momentum=0.8, nesterov=True),
        "adam": case(optim.Adam),
        "adam, tuned": case(
            optim.Adam, lr=0.05, betas=(0.8, 0.9), eps=1e-3, weight_decay=0.1
        ),
        "adamw": case(optim.AdamW, lr=0.05),
        "rmsprop": case(optim.RMSprop, lr=0.001),
        "rmsprop, tuned": case(
            optim.RMSprop, lr=0.01, alpha=0.9, eps=1e-3, momentum=0.5, weight_decay=0.1
        ),
        "clipped norm": case(optim.SGD, {"clip_norm": 0.6}, lr=0.1),
        "clipped twice": case(optim.Adam, {"clip_value": 0.1, "clip_norm": 0.4}),
        "cosine": case(optim.SGD, {"schedule": cosine}, lr=0.1),
        "step decay": case(optim.RMSprop, {"schedule": decay}, lr=0.01),
        "warm-up": case(
            optim.AdamW, {"schedule": warm_cosine}, lr=0.05, weight_decay=0.2
        ),
        "running statistics": Case(
            normed, [4, 2, 4, 3], F.mse_loss, optimizer=partial(optim.SGD, lr=0.1)
        ),
    }


def zoo() -> dict[str, Case]:
    case = partial(Case, loss=cross_entropy, scale=1 / 8)
    return {
        "zoo cnn": case(modules.cnn(), [3, 1, 28, 28], classes=10),
        "zoo gru": case(modules.gru(), [3, 28, 28], classes=10),
        "zoo gpt": case(modules.gpt(), [2, 64], tokens=96, classes=96),
    }


def cases() -> dict[str, Case]:
    return layers() | losses() | training() | zoo()
