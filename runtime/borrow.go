package runtime

import (
	"fmt"

	"gorgonia.org/tensor"
)

// leastBorrowedBytes is the size from which a copy costs more than the checks that avoid it.
const leastBorrowedBytes = 16 << 10

// RunWith is [Instance.Run] on other values for the first inputs. A large tensor is read where
// it is, if that is safe. Any other is copied into the bound one, so what that holds afterwards
// is not defined. It allocates nothing if the tensors are contiguous.
func (i *Instance) RunWith(first ...*tensor.Dense) error {
	ports := i.program.inputs
	if len(first) > len(ports) {
		return fmt.Errorf("the program takes %d inputs, but got %d", len(ports), len(first))
	}
	defer func() {
		for k := range first {
			i.machine.Buffers[ports[k].buffer] = start(i.inputs[k])
		}
	}()
	for k, t := range first {
		data, err := ports[k].data(t, true)
		if err != nil {
			return fmt.Errorf("%s: %w", ports[k].label, err)
		}
		if ports[k].twin < 0 && i.canBorrow(data) {
			i.machine.Buffers[ports[k].buffer] = start(data)
		} else {
			copy(i.inputs[k], data)
		}
	}
	return i.Run()
}

// canBorrow reports whether memory is worth reading in place, and stays unchanged during a run.
func (i *Instance) canBorrow(data []byte) bool {
	if len(data) < leastBorrowedBytes || uintptr(start(data))%Alignment != 0 {
		return false
	}
	for _, output := range i.outputs { // among which are the inputs that are updated in place
		if overlaps(data, output.Raw) {
			return false
		}
	}
	return true
}

func overlaps(a, b []byte) bool {
	startA, startB := uintptr(start(a)), uintptr(start(b))
	return startA < startB+uintptr(len(b)) && startB < startA+uintptr(len(a))
}
