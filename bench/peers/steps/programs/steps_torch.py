"""Serves training steps in PyTorch: steps_torch.py WORKLOAD THREADS [SETTING ...]"""

import sys
from collections.abc import Callable
from itertools import pairwise

import torch
from architectures_torch import Recurrent, architecture, language_model
from step_server import LABEL_SETS, serve
from torch import Tensor, nn
from torch.nn import functional

Step = Callable[[Tensor, Tensor], Tensor]


def perceptron(*widths: int) -> nn.Module:
    network = nn.Sequential()
    for inputs, outputs in pairwise(widths):
        if len(network):
            network.append(nn.ReLU(inplace=True))
        network.append(nn.Linear(inputs, outputs))
    return network


def convolutional(
    channels: list[int], features: int, classes: int, norm: bool
) -> nn.Module:
    network = nn.Sequential()
    for inputs, outputs in pairwise(channels):
        network.append(nn.Conv2d(inputs, outputs, kernel_size=3, padding=1))
        if norm:
            network.append(nn.BatchNorm2d(outputs))
        network.extend([nn.ReLU(inplace=True), nn.MaxPool2d(2)])
    return network.extend([nn.Flatten(), nn.Linear(features, classes)])


def workload(name: str) -> tuple[nn.Module, Tensor]:
    match name:
        case "tiny":
            return perceptron(64, 32, 10), torch.randn(32, 64)
        case "mlp":
            return perceptron(784, 256, 128, 10), torch.randn(128, 784)
        case "wide":
            return perceptron(1024, 1024, 1024, 10), torch.randn(256, 1024)
        case "cnn":
            return convolutional([1, 16, 32], 32 * 7 * 7, 10, norm=False), torch.randn(
                64, 1, 28, 28
            )
        case "gpt":
            return language_model(96, 64, 128), torch.randint(96, (16, 64))
        case "gru":
            return Recurrent(nn.GRU(28, 128), 10), torch.randn(64, 28, 28)
        case "odd-mlp":
            return perceptron(301, 203, 77, 13), torch.randn(100, 301)
        case "odd-cnn":
            return convolutional([3, 13, 27], 27 * 7 * 7, 11, norm=True), torch.randn(
                50, 3, 30, 30
            )
        case "odd-lstm":
            return Recurrent(nn.LSTM(19, 75), 7), torch.randn(50, 23, 19)
    sys.exit(f"there is no workload {name}")


def usual_step(network: nn.Module, compiled: bool) -> Step:
    adam = torch.optim.Adam(network.parameters(), fused=True)

    def objective(x: Tensor, labels: Tensor) -> Tensor:
        return functional.cross_entropy(network(x), labels)

    forward = torch.compile(objective, fullgraph=True) if compiled else objective

    def step(x: Tensor, labels: Tensor) -> Tensor:
        loss = forward(x, labels)
        loss.backward()
        adam.step()
        adam.zero_grad()
        return loss.detach()

    return step


def whole_step(network: nn.Module) -> Step:
    """Compile the gradient and Adam into one graph, which skips autograd's engine."""
    weights = {name: p.detach() for name, p in network.named_parameters()}
    means = {name: torch.zeros_like(w) for name, w in weights.items()}
    squares = {name: torch.zeros_like(w) for name, w in weights.items()}
    taken = torch.zeros(())

    def objective(weights: dict[str, Tensor], x: Tensor, labels: Tensor) -> Tensor:
        logits = torch.func.functional_call(network, weights, x)
        return functional.cross_entropy(logits, labels)

    def step(x: Tensor, labels: Tensor) -> Tensor:
        gradients, loss = torch.func.grad_and_value(objective)(weights, x, labels)
        taken.add_(1)
        rate, scale = 1e-3 / (1 - 0.9**taken), torch.rsqrt(1 - 0.999**taken)
        for name, gradient in gradients.items():
            mean = means[name].lerp_(gradient, 0.1)
            square = squares[name].lerp_(gradient * gradient, 0.001)
            weights[name].sub_(rate * mean / (square.sqrt() * scale + 1e-8))
        return loss

    return torch.compile(step, fullgraph=True)


def main() -> None:
    name, threads, *settings = sys.argv[1:]
    torch.set_flush_denormal(True)  # before any thread starts, so that all inherit it
    torch.set_num_threads(int(threads))
    torch.manual_seed(0)
    network, x = architecture(name, settings) or workload(name)
    with torch.no_grad():
        rows, classes = network(x).shape
    labels = torch.randint(classes, (LABEL_SETS, rows)).unbind()
    if "channels-last" in settings:
        network.to(memory_format=torch.channels_last)
        x = x.to(memory_format=torch.channels_last)
    if "compiled" in settings:
        torch._dynamo.config.allow_rnn = True
    if "whole-step" in settings:
        step = whole_step(network)
    else:
        step = usual_step(network, "compiled" in settings)
    parameters = sum(p.numel() for p in network.parameters())
    serve(torch.__version__, parameters, lambda i: step(x, labels[i]))


if __name__ == "__main__":
    main()
