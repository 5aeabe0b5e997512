package lang_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

func build(source string, input rdc.Type) (*models.Model, error) {
	program, err := lang.Parse("net.rdc", []byte(source))
	if err != nil {
		return nil, err
	}
	return models.New(program.Network(3), input, models.Options{Threads: 1})
}

// ramp returns a batch of 1, 2, 3, …, whose floats start again after 7.
func ramp(t *testing.T, rows int, example rdc.Type) *tensor.Dense {
	a := rdc.NewArray(example.DType.Of(append([]int{rows}, example.Shape...)...))
	for i := range a.Floats {
		a.Floats[i] = float64(i%7 + 1)
	}
	for i := range a.Ints {
		a.Ints[i] = int64(i + 1)
	}
	batch, err := a.Tensor()
	require.NoError(t, err)
	return batch
}

func column(values ...float32) *tensor.Dense {
	return tensor.New(tensor.WithShape(len(values), 1), tensor.WithBacking(values))
}

func TestMeaning(t *testing.T) {
	const blocks = `
block scale(x, by=2, plus=by + 1) { return x * by + plus }
block both(x) { return x, -x }
block twice(x, f) { return f(f(x)) }
block table() { return constant([10, 20, 30, 40]) }
block kind(x) {
    if x is int { return 1 } else if x is float[_, n, n] { return 2 }
    else if x is tensor[..., n] { return n }
    return 0
}
block powers(x, n) {
    all = []
    for i in range(n) {
        if i == 2 { return concat(all) }
        all = [all, x ** i]
    }
    fail "too few"
}
`
	// x is [[1, 2, 3]].
	for expression, want := range map[string][]float32{
		"1 + 2 * x - 6 / x":                                    {-3, 2, 5},
		"-x ** 2 + 2 ** 3 ** 2":                                {511, 508, 503},
		"x * 2 ** -1 - 1 - 1":                                  {-1.5, -1, -0.5},
		"(x - 4) // 2 * 10 + (x - 4) % 2":                      {-19, -10, -9},
		"cast((cast(x, int) - 4) // 2, float)":                 {-2, -1, -1},
		"x * 0 + constant([-7 // 2, -7 % 2, 7 / 2])":           {-4, 1, 3.5},
		"select(x > 1 and not x >= 3, x, 0)":                   {0, 2, 0},
		"select(x == 1 or x != x or false, 1, 0)":              {1, 0, 0},
		"x @ reshape(iota(float[6]), 3, 2)":                    {16, 22},
		"x[:, ::-1]":                                           {3, 2, 1},
		"x[..., 1:]":                                           {2, 3},
		"x[:, -3:5:2]":                                         {1, 3},
		"stack(x[:, -1], x[..., 0])":                           {3, 1},
		"table()[cast(x, int)]":                                {20, 30, 40},
		"x * 0 + constant(range(9)[7:1:-2])":                   {7, 5, 3},
		"x * 0 + constant([[1, 2], shape(x)[-1]])":             {1, 2, 3},
		"x ; scale":                                            {5, 7, 9},
		"x ; scale(3) ; scale(plus=0)":                         {14, 20, 26},
		"scale(by=1)(plus=1)(x)":                               {2, 3, 4},
		"x ; both ; swap ; sub":                                {-2, -4, -6},
		"x ; copy(3) ; mul & neg ; add":                        {0, 2, 6},
		"x ; copy(3) ; add":                                    {3, 6, 9},
		"x ; copy ; discard & (square ; add(1))":               {2, 5, 10},
		"x & 2 * x ; (copy ; mul) & id ; div":                  {0.5, 1, 1.5},
		"x ; branch(id, square) ; concat(axis=1)":              {1, 2, 3, 1, 4, 9},
		"x ; repeat(3, mul(2)) ; repeat(0, neg)":               {8, 16, 24},
		"twice(x, square ; add(1))":                            {5, 26, 101},
		"x ; recompute(residual(square))":                      {2, 6, 12},
		"grad(x, pow(3))[1]":                                   {3, 12, 27},
		"grad(x, 2 * x, mul)[1]":                               {2, 4, 6},
		"x ; grad(grad(pow(3)) ; discard & id) ; discard & id": {6, 12, 18},
		"x * 0 + constant([kind(cast(x, i64)), kind(full(f32[1, 2, 2], 0)), kind(x)])": {1, 2, 3},
		"powers(x, 5)":                  {1, 1, 1, 1, 2, 3},
		"x - max(x, 1, keep=true)":      {-2, -1, 0},
		"x * sqrt(4) + maximum(1, 2.5)": {4.5, 6.5, 8.5},
		"x * outputs + len(shape(x))":   {5, 8, 11},
		`einsum("bi,bi->bi", x, x + 1)`: {2, 6, 12},
		"dense(x, 2, init=ones)":        {6, 6},
		"dropout(x, 0.5) * rank(x)":     {2, 4, 6},
		"pad(x, 1, -1, fill=9)":         {9, 1, 2},
		"select(x > 0 and (dtype(x) == f32 and shape(x)[1:] == [3] and x != none and not training), x, 0)": {1, 2, 3},
	} {
		model, err := build(blocks+"block model(x) { return "+expression+" }", rdc.F32.Of(3))
		if !assert.NoError(t, err, expression) {
			continue
		}
		got, err := model.Predict(ramp(t, 1, model.Input()))
		require.NoError(t, err)
		assert.InDeltaSlice(t, want, got.Float32s(), 1e-4, expression)
	}
}

func TestLayersAreThoseOfGo(t *testing.T) {
	for source, layer := range map[string]models.Layer{
		"dense(5, bias=false, init=orthogonal)":                 models.Dense(5, models.NoBias(), models.Init(models.Orthogonal())),
		"conv(4, 3, stride=2, padding=2, dilation=2, groups=2)": models.Conv(4, 3, models.Stride(2), models.Padding(2), models.Dilation(2), models.Groups(2)),
		"conv_transpose(2, [3], stride=2, output_padding=1)":    models.ConvTranspose(2, 3, models.Stride(2), models.OutputPadding(1)),
		"max_pool(2, stride=1)":                                 models.MaxPool(2, models.Stride(1)),
		"avg_pool(2, padding=1)":                                models.AvgPool(2, models.Padding(1)),
		"global_avg_pool":                                       models.GlobalAvgPool(),
		"positions(init=normal(0.5))":                           models.Positions(models.Init(models.Normal(0.5))),
		"attention(2, causal=true)":                             models.Attention(2, models.Causal()),
		"rnn(3, backward=true)":                                 models.RNN(3, models.Backward()),
		"gru(3)":                                                models.GRU(3),
		"lstm(3, init=uniform(0.1))":                            models.LSTM(3, models.Init(models.Uniform(0.1))),
		"batch_norm(epsilon=0.5, momentum=0.3)":                 models.BatchNorm(models.Epsilon(0.5), models.Momentum(0.3)),
		"layer_norm(bias=false)":                                models.LayerNorm(models.NoBias()),
		"rms_norm":                                              models.RMSNorm(),
		"group_norm(2)":                                         models.GroupNorm(2),
		"unflatten(3, -1) ; last ; dropout(0.5)":                models.Sequential(models.Reshape(3, -1), models.Last(), models.Dropout(0.5)),
		"frozen(dense(6)) ; recompute(dense(6) ; batch_norm)": models.Sequential(
			models.Frozen(models.Dense(6)), models.Recompute(models.Sequential(models.Dense(6), models.BatchNorm()))),
		`repeat(2, shared("s", dense(6)) ; residual(tanh ; dense(6)))`: models.Repeat(2,
			models.Sequential(models.Shared("s", models.Dense(6)), models.Residual(models.Tanh(), models.Dense(6)))),
	} {
		got, err := build("model = dense(6) ; ("+source+")", rdc.F64.Of(4, 6))
		require.NoError(t, err)
		want, err := models.New(models.Sequential(models.Dense(6), layer), got.Input(), models.Options{Threads: 1})
		require.NoError(t, err)
		var losses []float64
		for _, model := range []*models.Model{want, got} {
			trainer, err := models.NewTrainer(model, models.SquaredError, models.SGD{Rate: 0.1})
			require.NoError(t, err)
			loss, err := trainer.Step(ramp(t, 2, got.Input()), ramp(t, 2, got.Output()))
			require.NoError(t, err)
			losses = append(losses, loss)
		}
		assert.InDelta(t, losses[0], losses[1], 1e-12, source)
		require.Len(t, got.Variables(), len(want.Variables()), source)
		for i, v := range want.Variables() {
			w := got.Variables()[i]
			assert.Equal(t, []any{v.Name, v.Type, v.Trainable}, []any{w.Name, w.Type, w.Trainable}, source)
			if v.Type.DType.IsFloat() {
				assert.InDeltaSlice(t, v.Value.Float64s(), w.Value.Float64s(), 1e-12, source)
			}
		}
	}
}

// Saved weights are found by these names, so they can never change.
func TestVariableNames(t *testing.T) {
	model, err := build(`
plain = dense(2, bias=false)
block part(x) {
    param w: float[2]
    x = plain(x) + plain(x * w)
    for i in range(2) {
        param gain: float[] = 1
        x = dense(2, bias=false)(x * gain)
    }
    return x ; relu ; plain ; shared("tied", plain)
}
model = copy ; plain & id ; add ; repeat(1, part) ; shared("tied", plain)`, rdc.F32.Of(2))
	require.NoError(t, err)
	var names []string
	for _, v := range model.Variables() {
		names = append(names, v.Name)
	}
	assert.Equal(t, strings.Fields(`1.0.weight 3.0.w 3.0.plain.weight 3.0.plain_2.weight 3.0.gain.0 3.0.dense.0.weight
		3.0.gain.1 3.0.dense.1.weight 3.0.layers.1.weight tied.weight`), names)
}

func TestLosses(t *testing.T) {
	for source, want := range map[string]float64{
		"loss = squared_error":                                       12.5,
		"loss = huber(2)":                                            5,
		"loss = sub ; abs ; max":                                     4,
		"loss = copy & id ; id & mul ; add ; sum":                    15,
		"block loss(y, t) { return absolute_error(y, t) + outputs }": 4.5,
	} {
		program, err := lang.Parse("net.rdc", []byte("model = id\n"+source))
		require.NoError(t, err)
		model, err := models.New(program.Network(1), rdc.F32.Of(1), models.Options{})
		require.NoError(t, err)
		got, err := model.Evaluate(column(0, 5), column(4, 2), program.Loss())
		require.NoError(t, err)
		assert.InDelta(t, want, got[0], 1e-6, source)
	}
}

func TestDefaults(t *testing.T) {
	for source, want := range map[string]string{
		"side = 2\ninput = i64[side, 3]\nmodel = id":                        "i64[2,3]",
		"model = dense(3)":                                                  "f32[64]",
		"model = conv(2, 3) ; flatten":                                      "f32[1,28,28]",
		"model = gru(2) ; last":                                             "f32[28,28]",
		"model = embedding(outputs, 2)":                                     "i32[64]",
		"n = 5\nblock f(x: f64[b, n, 2, m]) { return x }\nmodel = f ; relu": "f64[5,2,16]",
	} {
		program, err := lang.Parse("dir/net.rdc", []byte(source))
		require.NoError(t, err)
		input, ok := program.Input()
		assert.Equal(t, []any{want, true, 10, "net", false}, []any{input.String(), ok, program.Outputs(), program.Name(), program.Reconstructs()})
		assert.Nil(t, program.Loss())
		assert.Same(t, program, lang.ProgramOf(program.Network(1)))
	}
	assert.Nil(t, lang.ProgramOf(models.ReLU()))

	program, err := lang.Parse("net.rdc", []byte("model = conv(2, 3) ; flatten ; unflatten(7, -1)"))
	require.NoError(t, err)
	input, ok := program.Input()
	assert.False(t, ok)
	_, err = models.New(program.Network(1), input, models.Options{})
	assert.ErrorContains(t, err, "net.rdc:1:32: reshape", "the type shows the real mistake")
}

func TestEncodingsAndLineEnds(t *testing.T) {
	const source = "# größe\ngröße = 2\nmodel = relu\n\t; dense(größe)\n"
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(source)
	require.NoError(t, err)
	for _, variant := range []string{"\ufeff" + source, wide, strings.ReplaceAll(source, "\n", "\r\n"), strings.ReplaceAll(source, "\n", "\r")} {
		program, err := lang.Parse("net.rdc", []byte(variant))
		require.NoError(t, err)
		assert.Equal(t, source, program.Source())
	}
	_, err = lang.Parse("net.rdc", []byte("# Latin-1: gr\xf6\xdfe\nmodel\u00a0= relu"))
	assert.NoError(t, err)
}

func TestOneNetworkServesManyGoroutines(t *testing.T) {
	program, err := lang.Parse("net.rdc", []byte("width = 2\nmodel = dense(width) ; relu"))
	require.NoError(t, err)
	network := models.Sequential(models.Flatten(), program.Network(1))
	var all sync.WaitGroup
	for size := range 4 {
		all.Go(func() {
			model, err := models.New(network, rdc.F32.Of(size+1), models.Options{})
			if assert.NoError(t, err) {
				assert.Equal(t, "1.0.weight", model.Variables()[0].Name)
			}
		})
	}
	all.Wait()
}

func TestRecurrentLayersTakeAStateAndLengths(t *testing.T) {
	got, err := build(`block model(x: float[b, n, f]) {
    outputs, h, c = lstm(x, 3, last_state=true, lengths=full(i32[b], 2))
    return lstm(outputs, 3, first=[h, c])
}`, rdc.F64.Of(4, 6))
	require.NoError(t, err)
	assert.Equal(t, rdc.F64.Of(4, 3), got.Output())

	_, err = build("block model(x) {\n    return gru(x, 6, lengths=last(x))\n}", rdc.F64.Of(4, 6))
	assert.ErrorContains(t, err, "lengths must be integers")
}
