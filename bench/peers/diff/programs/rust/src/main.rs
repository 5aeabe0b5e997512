//! Times the strict optic functor of open-hypergraphs. peer.go describes the protocol.
//!
//! `Optic` runs once for each kind of gate, and a plain functor places the images.
//! Giving `Optic` the whole circuit has the same result and takes longer.

use open_hypergraphs::operations::Operations;
use open_hypergraphs::strict::functor::{define_map_arrow, Functor, Optic};
use open_hypergraphs::strict::layer::layer;
use open_hypergraphs::strict::vec::*;
use std::{env, fs, io, time::Instant};

/// There is one type of wire, so wire labels take no memory.
type Diagram = OpenHypergraph<(), u8>;
type Wires = SemifiniteFunction<()>;
type Gates = Operations<VecKind, (), u8>;

// By gate: add, mul, neg, copy.
const INPUTS: [usize; 4] = [2, 2, 1, 1];
const OUTPUTS: [usize; 4] = [1, 1, 1, 2];

fn wires(count: usize) -> Wires {
    Wires::new(VecArray(vec![(); count]))
}

fn segments<F>(sizes: impl Iterator<Item = usize>, values: F) -> IndexedCoproduct<F>
where
    F: Clone + open_hypergraphs::indexed_coproduct::HasLen<VecKind>,
{
    let sizes = SemifiniteFunction::new(VecArray(sizes.collect()));
    IndexedCoproduct::from_semifinite(sizes, values).expect("sizes add up")
}

#[derive(Default)]
struct Circuit {
    wires: usize,
    gates: Vec<u8>,
    /// The wires of the source, the target, the gates' inputs and their outputs.
    ends: [Vec<usize>; 4],
}

impl Circuit {
    fn read(words: &mut impl Iterator<Item = usize>) -> Option<Self> {
        let wires = words.next()?;
        let mut list = || -> Vec<usize> {
            let length = words.next().expect("a length");
            words.take(length).collect()
        };
        let gates = list().into_iter().map(|gate| gate as u8).collect();
        let ends = [list(), list(), list(), list()];
        Some(Circuit { wires, gates, ends })
    }

    fn from_diagram(d: Diagram) -> Self {
        Circuit {
            wires: d.h.w.len(),
            gates: d.h.x.0 .0,
            ends: [d.s, d.t, d.h.s.values, d.h.t.values].map(|f| f.table.0),
        }
    }

    fn append(&mut self, other: &Circuit) {
        for (all, more) in self.ends.iter_mut().zip(&other.ends) {
            all.extend(more.iter().map(|wire| wire + self.wires));
        }
        self.gates.extend(&other.gates);
        self.wires += other.wires;
    }

    fn into_diagram(self) -> Diagram {
        let [s, t, inputs, outputs] = self.ends.map(|table| FiniteFunction {
            table: VecArray(table),
            target: self.wires,
        });
        let sizes = |ports: [usize; 4]| self.gates.iter().map(move |&gate| ports[gate as usize]);
        let h = Hypergraph {
            s: segments(sizes(INPUTS), inputs),
            t: segments(sizes(OUTPUTS), outputs),
            w: wires(self.wires),
            x: SemifiniteFunction::new(VecArray(self.gates)),
        };
        Diagram { s, t, h }
    }
}

fn encode(d: &Diagram) -> Vec<u8> {
    let gates: Vec<usize> = d.h.x.0.iter().map(|&gate| gate.into()).collect();
    let (inputs, outputs) = (&d.h.s.values.table, &d.h.t.values.table);
    let mut bytes = (d.h.w.len() as u32).to_le_bytes().to_vec();
    for list in [&gates, &d.s.table.0, &d.t.table.0, &inputs.0, &outputs.0] {
        bytes.extend((list.len() as u32).to_le_bytes());
        bytes.extend(list.iter().flat_map(|&word| (word as u32).to_le_bytes()));
    }
    bytes
}

/// A functor, given by the image of each gate and the number of wires for a wire.
struct Parts<'a>(&'a [Circuit], usize);

impl Functor<VecKind, (), u8, (), u8> for Parts<'_> {
    fn map_object(&self, a: &Wires) -> IndexedCoproduct<Wires> {
        segments((0..a.len()).map(|_| self.1), wires(a.len() * self.1))
    }

    fn map_operations(&self, gates: Gates) -> Diagram {
        let mut all = Circuit::default();
        for &gate in gates.x.0.iter() {
            all.append(&self.0[gate as usize]);
        }
        all.into_diagram()
    }

    fn map_arrow(&self, f: &Diagram) -> Diagram {
        define_map_arrow(self, f)
    }
}

/// The crate's `adapt` composes twice, where reading the boundary again is enough.
fn adapt(mut optic: Diagram) -> Diagram {
    let bend = |forward: &[usize], reverse: &[usize]| {
        let changes = reverse.iter().skip(1).step_by(2);
        VecArray(forward.iter().step_by(2).chain(changes).copied().collect())
    };
    let (s, t) = (&optic.s.table, &optic.t.table);
    (optic.s.table, optic.t.table) = (bend(s, t), bend(t, s));
    optic
}

fn main() -> io::Result<()> {
    let args: Vec<String> = env::args().collect();
    let bytes = fs::read(&args[1])?;
    let mut words = bytes
        .chunks_exact(4)
        .map(|b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]) as usize);
    let mut parts: Vec<Circuit> = std::iter::from_fn(|| Circuit::read(&mut words)).collect();
    let circuit = parts.pop().expect("a circuit").into_diagram();
    let (forward, reverse) = parts.split_at(4);
    let kept: [usize; 4] = std::array::from_fn(|g| forward[g].ends[1].len() - OUTPUTS[g]);
    let residual = move |gates: &Gates| {
        let sizes = gates.x.0.iter().map(|&gate| kept[gate as usize]);
        segments(sizes.clone(), wires(sizes.sum()))
    };
    let optic = Optic::new(Parts(forward, 1), Parts(reverse, 1), Box::new(residual));

    let start = Instant::now();
    let images = [0, 1, 2, 3].map(|gate: usize| {
        let single = Diagram::singleton(gate as u8, wires(INPUTS[gate]), wires(OUTPUTS[gate]));
        Circuit::from_diagram(optic.map_arrow(&single))
    });
    let derivative = adapt(Parts(&images, 2).map_arrow(&circuit));
    let diff_ms = start.elapsed().as_secs_f64() * 1e3;
    fs::write(&args[2], encode(&derivative))?;
    println!("{{\"diff_ms\": {diff_ms}}}");

    let start = Instant::now();
    let (depths, _) = layer(&derivative);
    let layer_ms = start.elapsed().as_secs_f64() * 1e3;
    let layers = depths.table.iter().max().map_or(0, |depth| depth + 1);
    println!("{{\"layer_ms\": {layer_ms}, \"layers\": {layers}}}");
    Ok(())
}
