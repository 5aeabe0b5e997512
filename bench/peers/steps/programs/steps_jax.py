"""Serves training steps in JAX: steps_jax.py WORKLOAD THREADS [SETTING ...]

XLA starts a thread for each core that the process may use, so THREADS goes unread.
"""

import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import jax
import numpy as np
from jax import Array, lax, nn
from jax import numpy as jnp
from step_server import LABEL_SETS, serve

Tree = Any  # arrays in nested lists and tuples
Network = Callable[[Tree, Array], Array]

random = np.random.default_rng(0)


def normal(*shape: int) -> np.ndarray:
    return random.standard_normal(shape, np.float32)


def layer(*shape: int) -> Tree:
    """A weight whose last axis is the outputs, and a bias."""
    bound = np.prod(shape[:-1]) ** -0.5
    return [random.uniform(-bound, bound, s).astype("f") for s in (shape, shape[-1])]


def dense(weights: Tree, x: Array) -> Array:
    return x @ weights[0] + weights[1]


def perceptron(weights: Tree, x: Array) -> Array:
    for hidden in weights[:-1]:
        x = nn.relu(dense(hidden, x))
    return dense(weights[-1], x)


def convolutional(weights: Tree, x: Array, reshape: bool) -> Array:
    for kernel, bias in weights[:-1]:
        x = lax.conv_general_dilated(
            x, kernel, (1, 1), "SAME", dimension_numbers=("NHWC", "HWIO", "NHWC")
        )
        x = nn.relu(x + bias)
        if reshape:
            batch, height, width, _ = x.shape
            x = x.reshape(batch, height // 2, 2, width // 2, 2, -1).max((2, 4))
        else:
            x = lax.reduce_window(
                x, -np.inf, lax.max, (1, 2, 2, 1), (1, 2, 2, 1), "VALID"
            )
    return dense(weights[-1], x.reshape(len(x), -1))


def norm(weights: Tree, x: Array) -> Array:
    return nn.standardize(x, epsilon=1e-5) * weights[0] + weights[1]


def transformer(weights: Tree, tokens: Array) -> Array:
    embedding, positions, blocks, last_norm, head = weights
    batch, length = tokens.shape
    x = (embedding[tokens] + positions).reshape(batch * length, -1)
    for first_norm, qkv, out, second_norm, up, down in blocks:
        heads = dense(qkv, norm(first_norm, x)).reshape(batch, length, 3, 4, -1)
        q, k, v = heads.transpose(2, 0, 3, 1, 4)
        scores = q @ k.mT * q.shape[-1] ** -0.5
        mixed = nn.softmax(jnp.where(np.tri(length, dtype=bool), scores, -np.inf)) @ v
        x += dense(out, mixed.swapaxes(1, 2).reshape(x.shape))
        x += dense(down, nn.gelu(dense(up, norm(second_norm, x)), approximate=False))
    return dense(head, norm(last_norm, x))


def transformer_weights(tokens: int, positions: int, width: int) -> Tree:
    unit = [np.ones(width, "f"), np.zeros(width, "f")]
    blocks = [
        [
            unit,
            layer(width, 3 * width),
            layer(width, width),
            unit,
            layer(width, 4 * width),
            layer(4 * width, width),
        ]
        for _ in range(2)
    ]
    return (
        normal(tokens, width),
        np.zeros((positions, width), "f"),
        blocks,
        unit,
        layer(width, tokens),
    )


def recurrent(weights: Tree, x: Array, unroll: bool) -> Array:
    inputs, hidden, head = weights

    def cell(state: Array, given: Array) -> tuple[Array, None]:
        a, b = jnp.split(given, 3, 1), jnp.split(dense(hidden, state), 3, 1)
        reset, update = nn.sigmoid(a[0] + b[0]), nn.sigmoid(a[1] + b[1])
        candidate = jnp.tanh(a[2] + reset * b[2])
        return candidate + update * (state - candidate), None

    start = jnp.zeros((len(x), len(hidden[0])))
    state, _ = lax.scan(cell, start, dense(inputs, x.swapaxes(0, 1)), unroll=unroll)
    return dense(head, state)


def workload(name: str, settings: list[str]) -> tuple[Network, Tree, np.ndarray]:
    def layers(*widths: int) -> Tree:
        return [layer(*pair) for pair in pairwise(widths)]

    match name:
        case "tiny":
            return perceptron, layers(64, 32, 10), normal(32, 64)
        case "mlp":
            return perceptron, layers(784, 256, 128, 10), normal(128, 784)
        case "wide":
            return perceptron, layers(1024, 1024, 1024, 10), normal(256, 1024)
        case "cnn":
            network = partial(convolutional, reshape="pool-by-reshape" in settings)
            weights = [layer(3, 3, 1, 16), layer(3, 3, 16, 32), layer(7 * 7 * 32, 10)]
            return network, weights, normal(64, 28, 28, 1)
        case "gpt":
            tokens = random.integers(96, size=(16, 64), dtype=np.int32)
            return transformer, transformer_weights(96, 64, 128), tokens
        case "gru":
            network = partial(recurrent, unroll="unrolled" in settings)
            weights = [layer(28, 384), layer(128, 384), layer(128, 10)]
            return network, weights, normal(64, 28, 28)
    sys.exit(f"there is no workload {name}")


def train(network: Network, state: Tree, x: Array, labels: Array) -> tuple[Tree, Array]:
    def objective(weights: Tree) -> Array:
        logs = nn.log_softmax(network(weights, x))
        return -(logs * nn.one_hot(labels, logs.shape[1])).sum() / len(labels)

    weights, means, squares, taken = state
    loss, gradients = jax.value_and_grad(objective)(weights)
    taken += 1
    rate, scale = 1e-3 / (1 - 0.9**taken), lax.rsqrt(1 - 0.999**taken)
    means = jax.tree.map(lambda m, g: 0.9 * m + 0.1 * g, means, gradients)
    squares = jax.tree.map(lambda s, g: 0.999 * s + 0.001 * g * g, squares, gradients)
    weights = jax.tree.map(
        lambda w, m, s: w - rate * m / (jnp.sqrt(s) * scale + 1e-8),
        weights,
        means,
        squares,
    )
    return (weights, means, squares, taken), loss


def main() -> None:
    name, _, *settings = sys.argv[1:]
    # Each step is awaited, so handing it to another thread only costs time.
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    network, weights, inputs = workload(name, settings)
    rows, classes = jax.eval_shape(network, weights, inputs).shape
    x, labels = jax.device_put(
        (
            inputs,
            list(random.integers(classes, size=(LABEL_SETS, rows), dtype=np.int32)),
        )
    )
    zeros = jax.tree.map(np.zeros_like, weights)
    state = jax.tree.map(jnp.array, (weights, zeros, zeros, np.float32(0)))
    compiled = jax.jit(partial(train, network), donate_argnums=0)

    def step(i: int) -> Array:
        nonlocal state
        state, loss = compiled(state, x, labels[i])
        return loss.block_until_ready()  # all of a call's results become ready together

    serve(jax.__version__, sum(w.size for w in jax.tree.leaves(weights)), step)


if __name__ == "__main__":
    main()
