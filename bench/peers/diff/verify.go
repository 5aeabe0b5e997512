package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// Arithmetic modulo a prime is exact however deep the circuit is.
const prime = 1<<31 - 1

// A dual is a value with its change along one direction.
type dual struct{ value, change uint64 }

// verify checks at a random point that derivative maps x and y′ to f(x) and
// Jᵀy′, where J is f's Jacobian, by the identity ⟨Jᵀy′, dx⟩ = ⟨y′, J dx⟩.
func verify(f, derivative *graph.Diagram) error {
	if n := len(f.Source()) + len(f.Target()); len(derivative.Source()) != n || len(derivative.Target()) != n {
		return fmt.Errorf("it does not have %d inputs and outputs", n)
	}
	if err := derivative.CheckMonogamous(); err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 2))
	given := make([]dual, len(derivative.Source()))
	for i := range given {
		given[i] = dual{random.Uint64N(prime), random.Uint64N(prime)}
	}
	x, cotangents := given[:len(f.Source())], given[len(f.Source()):]
	y, err := evaluate(f, x)
	if err != nil {
		return err
	}
	results, err := evaluate(derivative, given)
	if err != nil {
		return err
	}
	switch {
	case !slices.Equal(results[:len(y)], y):
		return errors.New("its values differ from the circuit's")
	case pair(results[len(y):], x) != pair(cotangents, y):
		return errors.New("its gradient is wrong")
	}
	return nil
}

// pair is the inner product of the values of a with the changes of b.
func pair(a, b []dual) (sum uint64) {
	for i := range a {
		sum = (sum + a[i].value*b[i].change) % prime
	}
	return sum
}

func evaluate(d *graph.Diagram, inputs []dual) ([]dual, error) {
	order, err := d.Order()
	if err != nil {
		return nil, err
	}
	wires := make([]dual, d.Wires())
	for i, wire := range d.Source() {
		wires[wire] = inputs[i]
	}
	for _, operation := range order {
		read := d.Inputs(int(operation))
		a, b := wires[read[0]], wires[read[len(read)-1]]
		switch d.OperationLabels()[operation] {
		case addGate:
			a = dual{a.value + b.value, a.change + b.change}
		case mulGate:
			a = dual{a.value * b.value, a.value*b.change + a.change*b.value}
		case negGate:
			a = dual{prime - a.value, prime - a.change}
		}
		for _, wire := range d.Outputs(int(operation)) {
			wires[wire] = dual{a.value % prime, a.change % prime}
		}
	}
	outputs := make([]dual, len(d.Target()))
	for i, wire := range d.Target() {
		outputs[i] = wires[wire]
	}
	return outputs, nil
}
