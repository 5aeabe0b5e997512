"""The twins of the networks in serve/rdcc/architectures.go."""

import torch
from torch import Tensor, nn
from torch.nn import functional

VOCABULARY = 100_000


class Residual(nn.Sequential):
    def forward(self, x: Tensor) -> Tensor:
        return x + super().forward(x)


class Mean(nn.Module):
    def __init__(self, *axes: int) -> None:
        super().__init__()
        self.axes = axes

    def forward(self, x: Tensor) -> Tensor:
        return x.mean(self.axes)


class ChannelsLast(nn.Module):
    def forward(self, x: Tensor) -> Tensor:
        return x.movedim(1, -1)


def normed_conv(
    inputs: int, outputs: int, size: int, stride: int = 1, groups: int = 1
) -> nn.Module:
    conv = nn.Conv2d(
        inputs, outputs, size, stride, size // 2, groups=groups, bias=False
    )
    return nn.Sequential(conv, nn.BatchNorm2d(outputs))


def classifier(features: int) -> list[nn.Module]:
    return [nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(features, 10)]


class BasicBlock(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            normed_conv(inputs, outputs, 3, stride),
            nn.ReLU(inplace=True),
            normed_conv(outputs, outputs, 3),
        )
        self.shortcut = (
            normed_conv(inputs, outputs, 1, stride) if stride > 1 else nn.Identity()
        )

    def forward(self, x: Tensor) -> Tensor:
        return self.body(x).add_(self.shortcut(x)).relu_()


def resnet() -> nn.Module:
    blocks = (32, 32, 1), (32, 64, 2), (64, 128, 2), (128, 256, 2)
    return nn.Sequential(
        normed_conv(3, 32, 3),
        nn.ReLU(inplace=True),
        *(BasicBlock(*block) for block in blocks),
        *classifier(256),
    )


def inverted_residual(inputs: int, outputs: int, stride: int) -> nn.Module:
    wide = 6 * inputs
    kind = Residual if inputs == outputs and stride == 1 else nn.Sequential
    return kind(
        normed_conv(inputs, wide, 1),
        nn.ReLU6(inplace=True),
        normed_conv(wide, wide, 3, stride, groups=wide),
        nn.ReLU6(inplace=True),
        normed_conv(wide, outputs, 1),
    )


def mobilenet() -> nn.Module:
    network = nn.Sequential(normed_conv(3, 16, 3, 2), nn.ReLU6(inplace=True))
    for inputs, outputs in (16, 24), (24, 32), (32, 64):
        network.append(inverted_residual(inputs, outputs, 2))
        network.append(inverted_residual(outputs, outputs, 1))
    return network.extend(
        [normed_conv(64, 256, 1), nn.ReLU6(inplace=True), *classifier(256)]
    )


def twice(inputs: int, outputs: int) -> nn.Module:
    return nn.Sequential(
        normed_conv(inputs, outputs, 3),
        nn.ReLU(inplace=True),
        normed_conv(outputs, outputs, 3),
        nn.ReLU(inplace=True),
    )


class Level(nn.Module):
    """One resolution of a U-Net, around a part that doubles the channels."""

    def __init__(self, inputs: int, channels: int, inner: nn.Module) -> None:
        super().__init__()
        self.down = twice(inputs, channels)
        self.below = nn.Sequential(nn.MaxPool2d(2), inner, nn.Upsample(scale_factor=2))
        self.up = twice(3 * channels, channels)

    def forward(self, x: Tensor) -> Tensor:
        x = self.down(x)
        return self.up(torch.cat([x, self.below(x)], 1))


def unet() -> nn.Module:
    levels = Level(3, 16, Level(16, 32, twice(32, 64)))
    return nn.Sequential(levels, nn.Conv2d(16, 4, 1), ChannelsLast(), nn.Flatten(0, 2))


class Attention(nn.Module):
    """Maps queries, keys and values, side by side, to the mixed values."""

    def __init__(self, heads: int, causal: bool) -> None:
        super().__init__()
        self.heads, self.causal = heads, causal

    def forward(self, x: Tensor) -> Tensor:
        q, k, v = (
            part.unflatten(2, (self.heads, -1)).transpose(1, 2)
            for part in x.chunk(3, 2)
        )
        mixed = functional.scaled_dot_product_attention(q, k, v, is_causal=self.causal)
        return mixed.transpose(1, 2).flatten(2)


class Positions(nn.Module):
    def __init__(self, *shape: int) -> None:
        super().__init__()
        self.vectors = nn.Parameter(torch.zeros(shape))

    def forward(self, x: Tensor) -> Tensor:
        return x + self.vectors


def transformer_block(width: int, heads: int, causal: bool) -> nn.Module:
    block = nn.Sequential()
    for inner, middle, outer in (3, Attention(heads, causal), 1), (4, nn.GELU(), 4):
        into = nn.Linear(width, inner * width)
        back = nn.Linear(outer * width, width)
        block.append(Residual(nn.LayerNorm(width), into, middle, back))
    return block


def language_model(tokens: int, positions: int, width: int) -> nn.Module:
    return nn.Sequential(
        nn.Embedding(tokens, width),
        Positions(positions, width),
        *(transformer_block(width, 4, causal=True) for _ in range(2)),
        nn.LayerNorm(width),
        nn.Linear(width, tokens),
        nn.Flatten(0, 1),
    )


def vision_transformer(width: int) -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(3, width, 4, stride=4),
        nn.Flatten(2),
        ChannelsLast(),
        Positions(64, width),
        *(transformer_block(width, 3, causal=False) for _ in range(4)),
        nn.LayerNorm(width),
        Mean(1),
        nn.Linear(width, 10),
    )


class Recurrent(nn.Module):
    def __init__(self, cell: nn.RNNBase, classes: int) -> None:
        super().__init__()
        self.cell = cell
        self.classify = nn.Linear(cell.hidden_size, classes)

    def forward(self, x: Tensor) -> Tensor:
        states, _ = self.cell(x.transpose(0, 1))
        return self.classify(states[-1])


class Gate(nn.Module):
    def forward(self, x: Tensor) -> Tensor:
        signal, gate = x.chunk(2, 1)
        return signal.tanh() * gate.sigmoid()


def wavenet(channels: int) -> nn.Module:
    """Sound is an image of one row, so that it can have its channels last."""
    network = nn.Sequential(nn.Conv2d(1, channels, 1))
    for dilation in (2**i for i in range(12)):
        conv = nn.Conv2d(
            channels,
            2 * channels,
            (1, 3),
            padding=(0, dilation),
            dilation=(1, dilation),
        )
        network.append(Residual(conv, Gate(), nn.Conv2d(channels, channels, 1)))
    return network.extend(classifier(channels))


def bag_of_words(fused: bool) -> nn.Module:
    if fused:
        return nn.Sequential(nn.EmbeddingBag(VOCABULARY, 64), nn.Linear(64, 20))
    return nn.Sequential(nn.Embedding(VOCABULARY, 64), Mean(1), nn.Linear(64, 20))


def architecture(name: str, settings: list[str]) -> tuple[nn.Module, Tensor] | None:
    match name:
        case "resnet":
            return resnet(), torch.randn(16, 3, 32, 32)
        case "mobilenet":
            return mobilenet(), torch.randn(16, 3, 64, 64)
        case "unet":
            return unet(), torch.randn(8, 3, 64, 64)
        case "vit":
            return vision_transformer(192), torch.randn(12, 3, 32, 32)
        case "attention":
            return language_model(96, 768, 128), torch.randint(96, (2, 768))
        case "lstm":
            return Recurrent(nn.LSTM(32, 128, 2), 10), torch.randn(16, 256, 32)
        case "audio":
            return wavenet(32), torch.randn(2, 1, 1, 4096)
        case "words":
            tokens = torch.randint(VOCABULARY, (256, 100))
            return bag_of_words("bag" in settings), tokens
    return None
