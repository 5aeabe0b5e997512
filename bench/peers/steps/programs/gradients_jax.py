"""Serves float64 gradients in JAX: gradients_jax.py WORKLOAD THREADS [SETTING ...]

The functions are the twins of those in serve/rdcc/gradients.go.
"""

import math
import sys
from collections.abc import Callable
from functools import partial

import jax
import numpy as np
from jax import Array, lax, nn
from jax import numpy as jnp
from step_server import serve

Arrays = list[Array]
Shapes = list[tuple[int, ...]]


def noise(number: int, shape: tuple[int, ...]) -> np.ndarray:
    prime = 1_000_003
    n: np.ndarray = (
        np.arange(math.prod(shape), dtype=np.int64) + 7919 * (number + 1)
    ) % prime
    return (n * n % prime * n % prime * 48271 % prime / prime).reshape(shape)


def damped_wave(parameters: Arrays, data: Arrays) -> Array:
    p, t, y = parameters[0], data[0] * 10, data[1]
    fitted = p[0] * jnp.exp(-p[1] * t) * jnp.cos(p[2] * t + p[3]) + p[4]
    return jnp.mean((fitted - y) ** 2)


def peaks_on_a_cubic(parameters: Arrays, data: Arrays) -> Array:
    height, centre, width = parameters[0]
    x, y = data
    distance = (x[:, None] - centre) / (width + 0.1)
    fitted = (height * jnp.exp(-0.5 * distance**2)).sum(1)
    for degree, coefficient in enumerate(parameters[1]):
        fitted += coefficient * x**degree
    return jnp.mean(jnp.log1p((fitted - y) ** 2))


def logistic_regression(parameters: Arrays, data: Arrays) -> Array:
    weights, bias = parameters[0] - 0.5, parameters[1]
    logits = data[0] @ weights + bias
    loss = jnp.mean(nn.softplus(logits) - jnp.round(data[1]) * logits)
    return loss + 0.01 * jnp.sum(weights**2)


def gaussian_mixture(parameters: Arrays, data: Arrays) -> Array:
    logits, means, log_scales = parameters[0], parameters[1], -parameters[2]
    z = (data[0][:, None] - means) / jnp.exp(log_scales)
    log_density = (-0.5 * z**2 - (log_scales + math.log(2 * math.pi) / 2)).sum(2)
    return -jnp.mean(nn.logsumexp(nn.log_softmax(logits) + log_density, 1))


def lennard_jones(parameters: Arrays, _: Arrays) -> Array:
    x = parameters[0] * 8
    sixth = (((x[:, None] - x[None]) ** 2).sum(2) + 0.5) ** -3
    return 2 * jnp.sum(sixth**2 - sixth)


def springs(parameters: Arrays, data: Arrays) -> Array:
    x = parameters[0]
    start = (data[0] * len(x)).astype(jnp.int32)
    end = lax.rem(start + (data[1] * 100).astype(jnp.int32) + 1, jnp.int32(len(x)))
    return jnp.sum((jnp.linalg.norm(x[start] - x[end], axis=1) - 0.5) ** 2)


def pendulums(unroll: int, parameters: Arrays, _: Arrays) -> Array:
    steps, interval = 200, 0.02
    gravity, damping = parameters[2][0] + 9, parameters[2][1]

    def advance(
        state: tuple[Array, Array], _: None
    ) -> tuple[tuple[Array, Array], None]:
        angle, speed = state
        speed -= (gravity * jnp.sin(angle) + damping * speed) * interval
        return (angle + speed * interval, speed), None

    start = parameters[0], parameters[1]
    (angle, speed), _unused = lax.scan(advance, start, length=steps, unroll=unroll)
    return jnp.sum(angle**2 + speed**2)


def rosenbrock(parameters: Arrays, _: Arrays) -> Array:
    head, tail = parameters[0][:-1], parameters[0][1:]
    return jnp.sum(100 * (tail - head**2) ** 2 + (1 - head) ** 2)


def problem(
    name: str, settings: list[str]
) -> tuple[Callable[[Arrays, Arrays], Array], Shapes, Shapes]:
    """Return a function, and the shapes of its parameters and of its data."""
    match name:
        case "curve":
            return damped_wave, [(5,)], [(100_000,), (100_000,)]
        case "peaks":
            return peaks_on_a_cubic, [(3, 6), (4,)], [(20_000,), (20_000,)]
        case "logistic":
            return logistic_regression, [(50,), ()], [(20_000, 50), (20_000,)]
        case "mixture":
            return gaussian_mixture, [(8,), (8, 4), (8, 4)], [(10_000, 4)]
        case "particles":
            return lennard_jones, [(400, 3)], []
        case "springs":
            return springs, [(10_000, 3)], [(40_000,), (40_000,)]
        case "pendulum":
            unroll = 8 if "unrolled" in settings else 1
            return partial(pendulums, unroll), [(256,), (256,), (2,)], []
        case "rosenbrock":
            return rosenbrock, [(200_000,)], []
    sys.exit(f"there is no workload {name}")


def main() -> None:
    name, _, *settings = sys.argv[1:]
    jax.config.update("jax_enable_x64", True)
    # Each call is awaited, so handing it to another thread only costs time.
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    objective, parameter_shapes, data_shapes = problem(name, settings)
    shapes = parameter_shapes + data_shapes
    inputs = [jnp.array(noise(i, shape)) for i, shape in enumerate(shapes)]
    parameters, data = inputs[: len(parameter_shapes)], inputs[len(parameter_shapes) :]
    compiled = jax.jit(jax.value_and_grad(objective))

    def step(_: int) -> Array:
        value, _gradients = compiled(parameters, data)
        return value.block_until_ready()  # a call's results become ready together

    results = [
        np.ravel(x).tolist() for x in jax.tree.leaves(compiled(parameters, data))
    ]
    serve(jax.__version__, sum(p.size for p in parameters), step, results)


if __name__ == "__main__":
    main()
