"""Times yarrow's optic functor. yarrow has no lenses or adaptation, so both are here."""

import numpy as np
from circuits import (
    INPUTS,
    OUTPUTS,
    Circuit,
    adapt,
    load,
    measure,
    positions,
    residual_sizes,
    side_by_side,
    single_gates,
)
from yarrow import BipartiteMultigraph, Diagram, FiniteFunction, IndexedCoproduct
from yarrow.functor.functor import FrobeniusFunctor
from yarrow.functor.optic import FrobeniusOpticFunctor
from yarrow.numpy.layer import layer
from yarrow.segmented.operations import Operations

FORWARD, REVERSE, CIRCUIT = load()


def wire_labels(count: int) -> FiniteFunction:
    return FiniteFunction(1, np.zeros(count, np.int64))


def diagram(c: Circuit) -> Diagram:
    gates = np.arange(len(c.gates))
    inputs, outputs = INPUTS[c.gates], OUTPUTS[c.gates]
    graph = BipartiteMultigraph(
        wi=FiniteFunction(c.wires, c.inputs),
        wo=FiniteFunction(c.wires, c.outputs),
        xi=FiniteFunction(len(gates), np.repeat(gates, inputs)),
        xo=FiniteFunction(len(gates), np.repeat(gates, outputs)),
        pi=FiniteFunction(None, positions(inputs)),
        po=FiniteFunction(None, positions(outputs)),
        wn=wire_labels(c.wires),
        xn=FiniteFunction(len(INPUTS), c.gates),
    )
    source, target = (FiniteFunction(c.wires, end) for end in (c.source, c.target))
    return Diagram(source, target, graph)


def flatten(d: Diagram) -> Circuit:
    g = d.G
    inputs = g.wi.table[np.lexsort((g.pi.table, g.xi.table))]
    outputs = g.wo.table[np.lexsort((g.po.table, g.xo.table))]
    return Circuit(len(g.wn), g.xn.table, d.s.table, d.t.table, inputs, outputs)


class ReverseDerivative(FrobeniusOpticFunctor):
    def map_fwd_objects(self, objects: FiniteFunction) -> IndexedCoproduct:
        ones = FiniteFunction(None, np.ones(len(objects), np.int64))
        return IndexedCoproduct(sources=ones, values=objects)

    map_rev_objects = map_fwd_objects

    def residuals(self, ops: Operations) -> IndexedCoproduct:
        sizes = residual_sizes(FORWARD)[ops.xn.table]
        return IndexedCoproduct(
            sources=FiniteFunction(None, sizes), values=wire_labels(sizes.sum())
        )

    def map_fwd_operations(self, ops: Operations) -> tuple[Diagram, FiniteFunction]:
        return self.parts(FORWARD, ops.xn.table)

    def map_rev_operations(self, ops: Operations) -> tuple[Diagram, FiniteFunction]:
        return self.parts(REVERSE, ops.xn.table)

    def parts(
        self, parts: list[Circuit], gates: np.ndarray
    ) -> tuple[Diagram, FiniteFunction]:
        widths = (OUTPUTS + residual_sizes(FORWARD))[gates]
        return diagram(side_by_side(parts, gates)), FiniteFunction(None, widths)


class Images(FrobeniusFunctor):
    """Takes each gate's optic once, which is faster than the optic of a whole circuit."""

    def map_objects(self, objects: FiniteFunction) -> IndexedCoproduct:
        twos = FiniteFunction(None, np.full(len(objects), 2))
        return IndexedCoproduct(sources=twos, values=wire_labels(2 * len(objects)))

    def map_operations(self, ops: Operations) -> Diagram:
        optic = ReverseDerivative()
        images = [flatten(optic.map_arrow(diagram(gate))) for gate in single_gates()]
        return diagram(side_by_side(images, ops.xn.table))


def differentiate(circuit: Diagram) -> Diagram:
    optic = Images().map_arrow(circuit)
    ends = adapt(optic.s.table, optic.t.table)
    source, target = (FiniteFunction(optic.wires, end) for end in ends)
    return Diagram(source, target, optic.G)


if __name__ == "__main__":
    built = diagram(CIRCUIT)
    measure(lambda: differentiate(built), flatten, layer)
