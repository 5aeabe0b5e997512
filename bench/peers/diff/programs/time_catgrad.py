"""Times catgrad's optic functor, which is that of Python's open-hypergraphs.

catgrad's own rules build a diagram in Python for each operation. This gives the
same functor integer labels and rules that work on whole arrays.
"""

import sys
from unittest.mock import MagicMock

import numpy as np
from circuits import (
    INPUTS,
    OUTPUTS,
    Circuit,
    adapt,
    load,
    measure,
    residual_sizes,
    side_by_side,
    single_gates,
)
from open_hypergraphs import (
    FiniteFunction,
    Hypergraph,
    IndexedCoproduct,
    OpenHypergraph,
)
from open_hypergraphs.numpy.layer import layer

# catgrad imports PyTorch without declaring it, for a back end that is not used here.
sys.modules["torch"] = MagicMock()
from catgrad.bidirectional.functor import Bidirectional, Fwd

FORWARD, REVERSE, CIRCUIT = load()


def function(target: int | None, table: np.ndarray) -> FiniteFunction:
    return FiniteFunction(target, table.astype(FiniteFunction.Dtype))


def wire_labels(count: int) -> FiniteFunction:
    return FiniteFunction(1, np.zeros(count, FiniteFunction.Dtype))


def diagram(c: Circuit) -> OpenHypergraph:
    graph = Hypergraph(
        IndexedCoproduct(function(None, INPUTS[c.gates]), function(c.wires, c.inputs)),
        IndexedCoproduct(
            function(None, OUTPUTS[c.gates]), function(c.wires, c.outputs)
        ),
        wire_labels(c.wires),
        function(len(INPUTS), c.gates),
    )
    return OpenHypergraph(
        function(c.wires, c.source), function(c.wires, c.target), graph
    )


def flatten(d: OpenHypergraph) -> Circuit:
    h = d.H
    lists = (h.x, d.s, d.t, h.s.values, h.t.values)
    return Circuit(len(h.w), *(f.table for f in lists))


class Parts(Fwd):
    def __init__(self, parts: list[Circuit]) -> None:
        self.parts = parts

    def map_operations(self, x: FiniteFunction, *_: IndexedCoproduct) -> OpenHypergraph:
        return diagram(side_by_side(self.parts, x.table))


class ReverseDerivative(Bidirectional):
    F = Parts(FORWARD)
    R = Parts(REVERSE)

    def residual(self, x: FiniteFunction, *_: IndexedCoproduct) -> IndexedCoproduct:
        sizes = residual_sizes(FORWARD)[x.table]
        return IndexedCoproduct(function(None, sizes), wire_labels(sizes.sum()))


class Images(Parts):
    def map_objects(self, objects: FiniteFunction) -> IndexedCoproduct:
        twos = function(None, np.full(len(objects), 2))
        return IndexedCoproduct(twos, wire_labels(2 * len(objects)))


def differentiate(circuit: OpenHypergraph) -> OpenHypergraph:
    # Taking each gate's optic once is faster than the optic of a whole circuit.
    images = [flatten(ReverseDerivative()(diagram(gate))) for gate in single_gates()]
    optic = Images(images)(circuit)
    ends = adapt(optic.s.table, optic.t.table)
    source, target = (function(len(optic.H.w), end) for end in ends)
    return OpenHypergraph(source, target, optic.H)


if __name__ == "__main__":
    built = diagram(CIRCUIT)
    measure(lambda: differentiate(built), flatten, layer)
