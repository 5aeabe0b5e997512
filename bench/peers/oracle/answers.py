"""Writes PyTorch's answers for the tests of package models.

    python bench/peers/oracle/answers.py > models/testdata/pytorch.json

Weights and data come from a formula that models/pytorch_test.go computes too, so only
a few numbers about each result are stored. PyTorch works in float64 throughout.
"""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import torch
from oracle_cases import Case, cases
from torch import Tensor, nn

STEPS = 20
INPUTS, TARGETS, PROJECTIONS = 1000, 2000, 3000  # streams; weights count from 0


def noise(stream: int, shape: Sequence[int]) -> Tensor:
    """Hashes each position to a number in [-1, 1) that float32 holds exactly."""
    h = (torch.arange(math.prod(shape)) + 1_000_003 * stream) * 1_103_515_245 % 2**32
    h = (h ^ (h >> 15)) * 1_597_334_677 % 2**32
    return ((h >> 12) / 2**19 - 1).reshape(shape)


def draw(stream: int, shape: Sequence[int], classes: int) -> Tensor:
    """Returns floats, or class numbers if there are classes."""
    values = noise(stream, shape)
    return ((values + 1) / 2 * classes).long() if classes else values


def digest(tensor: Tensor) -> list[float]:
    """Returns the size, the length, two projections and three samples."""
    flat = tensor.detach().flatten()
    size = len(flat)
    projections = [flat @ noise(PROJECTIONS + i, [size]) for i in range(2)]
    numbers = [flat.norm(), *projections, flat[0], flat[size // 2], flat[-1]]
    return [size, *(float(f"{x:.12g}") for x in numbers)]


def variables(network: nn.Module) -> Iterator[tuple[Tensor, bool]]:
    """Lists the variables in rdcc's order, and whether rdcc's is the transpose."""
    for module in network.modules():
        own = dict(module.named_parameters(recurse=False))
        names = list(own)
        if isinstance(module, nn.RNNBase):
            names.sort(key=lambda name: ("reverse" in name, "hh" in name))
        if isinstance(module, nn.modules.batchnorm._BatchNorm):
            yield module.running_mean, False
            yield module.running_var, False
        dense = isinstance(module, (nn.Linear, nn.RNNBase, nn.MultiheadAttention))
        for name in names:
            yield own[name], dense and own[name].dim() == 2


def oriented(tensor: Tensor, transposed: bool) -> Tensor:
    return tensor.T if transposed else tensor


def predict(network: nn.Module, x: Tensor) -> Tensor:
    output = network.eval()(x)
    network.train()
    return output


def answer(case: Case) -> dict[str, Any]:
    network = case.network
    held = list(variables(network))
    parameters = [(p, t) for p, t in held if p.requires_grad]
    for stream, (p, transposed) in enumerate(parameters):
        view = oriented(p.data, transposed)
        view.copy_(case.scale * noise(stream, view.shape))
    output = predict(network, draw(INPUTS, case.input, case.tokens))
    target = output.shape[:-1] if case.classes else output.shape

    def batch(step: int) -> tuple[Tensor, Tensor]:
        x = draw(INPUTS + step, case.input, case.tokens)
        return x, draw(TARGETS + step, target, case.classes)

    x, y = batch(0)
    results = [output]
    if case.optimizer is None:
        x.requires_grad_(not case.tokens)
        loss = case.loss(network(x), y)
        loss.backward()
        results += [loss] if case.tokens else [loss, x.grad]
        results += [oriented(p.grad, t) for p, t in parameters]
    else:
        optimizer = case.optimizer(network.parameters())
        schedule = case.schedule(optimizer) if case.schedule else None
        losses = []
        for step in range(STEPS):
            inputs, targets = batch(step)
            optimizer.zero_grad()
            losses.append(case.loss(network(inputs), targets))
            losses[-1].backward()
            if case.clip_value:
                nn.utils.clip_grad_value_(network.parameters(), case.clip_value)
            if case.clip_norm:
                nn.utils.clip_grad_norm_(network.parameters(), case.clip_norm)
            optimizer.step()
            if schedule:
                schedule.step()
        results += [torch.stack(losses), predict(network, x)]
        results += [oriented(v, t) for v, t in held]
    return {
        "input": case.input,
        "tokens": case.tokens,
        "target": list(target),
        "classes": case.classes,
        "scale": case.scale,
        "digests": [digest(result) for result in results],
    }


def main() -> None:
    torch.set_default_dtype(torch.float64)
    lines = [
        f"{json.dumps(name)}:{json.dumps(answer(case), separators=(',', ':'))}"
        for name, case in cases().items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")


if __name__ == "__main__":
    main()
