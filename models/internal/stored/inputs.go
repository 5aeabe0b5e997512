package stored

import "github.com/rdcc/rdcc/rdc"

// Inputs describes one example of a model's inputs.
type Inputs struct {
	// These are of the first or only input.
	InputDType string `json:"input_dtype"`
	InputShape []int  `json:"input_shape"`
	// Several lists them all, if there is more than one.
	Several []input `json:"inputs,omitempty"`
}

type input struct {
	Name  string `json:"name"`
	DType string `json:"dtype"`
	Shape []int  `json:"shape"`
}

// DescribeInputs takes at least one input.
func DescribeInputs(ports []rdc.Port) Inputs {
	described := Inputs{InputDType: ports[0].Type.DType.String(), InputShape: ports[0].Type.Shape}
	if len(ports) == 1 {
		return described
	}
	for _, p := range ports {
		described.Several = append(described.Several, input{p.Name, p.Type.DType.String(), p.Type.Shape})
	}
	return described
}

// Ports undoes [DescribeInputs].
func (d Inputs) Ports() ([]rdc.Port, error) {
	inputs := d.Several
	if inputs == nil {
		inputs = []input{{"x", d.InputDType, d.InputShape}}
	}
	ports := make([]rdc.Port, len(inputs))
	for i, in := range inputs {
		dtype, err := ParseDType(in.DType)
		if err != nil {
			return nil, err
		}
		ports[i] = rdc.Port{Name: in.Name, Type: dtype.Of(in.Shape...)}
	}
	return ports, nil
}
