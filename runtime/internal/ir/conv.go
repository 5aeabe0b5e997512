package ir

// Window slides over the 1 to 3 spatial axes of a tensor [batch, space...,
// channels]. Along each, element k of window j lies at j·Stride + k·Dilation -
// Padding, and is padding if that is outside the image.
type Window struct{ Size, Stride, Dilation, Padding []int }

// ConvPart names one of a convolution's three tensors.
type ConvPart uint8

// The parts.
const (
	ConvOutput ConvPart = iota // Y
	ConvInput                  // X
	ConvFilter                 // W
)

// Conv computes one of X [batch, space..., c], W [Window.Size..., c/Groups, o]
// and Y [batch, windows..., o] from the other two. Y is the convolution of X
// with W, and the others are its transposes. All three are contiguous floats.
//
// X, or Y when solving for X, is zeros beyond its edges. These are multiplied
// like any others, so an infinite weight over the padding gives NaN.
type Conv struct {
	Solve   ConvPart
	X, W, Y View
	Window  Window
	Groups  int
	// Epilogue is as for [MatMul], on a grid with a column for each channel.
	Epilogue *Loop
}

// AllowsEpilogue reports whether the result is made a row of its grid at a time.
func (s *Conv) AllowsEpilogue() bool { return s.Solve == ConvOutput || s.Solve == ConvInput }

// Operands implements [Step].
func (s *Conv) Operands() (reads, writes []*View) {
	switch s.Solve {
	case ConvOutput:
		return views(&s.X, &s.W), views(&s.Y)
	case ConvInput:
		return views(&s.Y, &s.W), views(&s.X)
	}
	return views(&s.X, &s.Y), views(&s.W)
}

// Fused implements [Step].
func (s *Conv) Fused() *Loop { return s.Epilogue }

// Name implements [Step].
func (s *Conv) Name() string {
	return [...]string{"conv", "conv_input", "conv_filter"}[min(s.Solve, ConvFilter)]
}

func (*Conv) isStep() {}
