"""PyTorch's modules, adapted to take and return one tensor as rdcc's layers do."""

from collections.abc import Callable

import torch
from torch import Tensor, nn


class Apply(nn.Module):
    """Calls a function with the input and then the given modules."""

    def __init__(self, function: Callable[..., Tensor], *parts: nn.Module) -> None:
        super().__init__()
        self.function, self.parts = function, nn.ModuleList(parts)

    def forward(self, x: Tensor) -> Tensor:
        return self.function(x, *self.parts)


def residual(*layers: nn.Module) -> nn.Module:
    return Apply(lambda x, body: x + body(x), nn.Sequential(*layers))


def states(layer: nn.RNNBase) -> nn.Module:
    layer.batch_first = True
    return Apply(lambda x, recurrent: recurrent(x)[0], layer)


def positions(count: int, width: int) -> nn.Module:
    return Apply(lambda x, table: x + table.weight, nn.Embedding(count, width))


def attention(
    width: int, heads: int, causal: bool = False, keys: int | None = None
) -> nn.Module:
    """Self-attention, in which only the first so many keys count, if given."""

    def attend(x: Tensor, layer: nn.Module) -> Tensor:
        at = torch.arange(x.shape[1])
        later = at > at[:, None] if causal else None
        padding = (at >= keys).expand(len(x), -1) if keys else None
        return layer(x, x, x, attn_mask=later, key_padding_mask=padding)[0]

    return Apply(attend, nn.MultiheadAttention(width, heads, batch_first=True))


def cross_attention(width: int, heads: int) -> nn.Module:
    """The first two positions attend to the others."""

    def attend(x: Tensor, q: nn.Module, kv: nn.Module, out: nn.Module) -> Tensor:
        parts = q(x[:, :2]), *kv(x[:, 2:]).chunk(2, -1)
        split = (part.unflatten(-1, (heads, -1)).transpose(1, 2) for part in parts)
        mixed = nn.functional.scaled_dot_product_attention(*split)
        return out(mixed.transpose(1, 2).flatten(2))

    return Apply(attend, *(nn.Linear(width, n * width) for n in (1, 2, 1)))


def cnn() -> nn.Module:
    stages = (
        nn.Sequential(nn.Conv2d(n, m, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2))
        for n, m in [(1, 16), (16, 32)]
    )
    return nn.Sequential(*stages, nn.Flatten(), nn.Linear(32 * 7 * 7, 10))


def gru() -> nn.Module:
    last = Apply(lambda x: x[:, -1])
    return nn.Sequential(states(nn.GRU(28, 128)), last, nn.Linear(128, 10))


def gpt() -> nn.Module:
    layers = [nn.Embedding(96, 128), positions(64, 128)]
    for _ in range(2):
        feed_forward = nn.Linear(128, 512), nn.GELU(), nn.Linear(512, 128)
        layers.append(residual(nn.LayerNorm(128), attention(128, 4, causal=True)))
        layers.append(residual(nn.LayerNorm(128), *feed_forward))
    return nn.Sequential(*layers, nn.LayerNorm(128), nn.Linear(128, 96))
