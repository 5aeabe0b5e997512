package zoo_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

func build(t *testing.T, name string, input rdc.Type, outputs int) (*models.Model, error) {
	program, err := zoo.Find(name)
	require.NoError(t, err)
	return models.New(program.Network(outputs), input, models.Options{Threads: 1})
}

func TestDefaultShapes(t *testing.T) {
	// The counts of cnn, gru and gpt are those of the same models in PyTorch.
	counts := map[string]int{
		"autoencoder": 209_968, "cnn": 20_490, "gpt": 429_664, "gru": 61_962,
		"linear": 7_850, "lstm": 82_186, "mlp": 235_146, "resnet": 19_706,
	}
	require.Len(t, zoo.Names(), len(counts))
	for _, name := range zoo.Names() {
		program, err := zoo.Find(name)
		require.NoError(t, err)
		input, ok := program.Input()
		require.True(t, ok, name)
		model, err := build(t, name, input, program.Outputs())
		require.NoError(t, err)
		assert.Equal(t, counts[name], model.ParameterCount(), name)
		assert.Equal(t, name, program.Name())
		assert.Equal(t, name == "autoencoder", program.Reconstructs(), name)
	}
}

func TestMLPIsItsLayersInGo(t *testing.T) {
	got, err := build(t, "mlp", rdc.F32.Of(5), 3)
	require.NoError(t, err)
	layers := models.Sequential(models.Flatten(), models.Dense(256), models.ReLU(), models.Dense(128), models.ReLU(), models.Dense(3))
	want, err := models.New(layers, rdc.F32.Of(5), models.Options{})
	require.NoError(t, err)
	assert.Equal(t, want.Variables(), got.Variables())
}

func randomBatch(random *rand.Rand, example rdc.Type, classes int) *tensor.Dense {
	a := rdc.NewArray(example.DType.Of(append([]int{4}, example.Shape...)...))
	for i := range a.Floats {
		a.Floats[i] = random.NormFloat64()
	}
	for i := range a.Ints {
		a.Ints[i] = random.Int64N(int64(classes))
	}
	batch, _ := a.Tensor()
	return batch
}

func TestEachLearnsEveryKindOfDataThatSuitsIt(t *testing.T) {
	const classes = 5
	table, square, image, text := rdc.F32.Of(7), rdc.F32.Of(64), rdc.F32.Of(3, 8, 6), rdc.I32.Of(6)
	for name, inputs := range map[string][]rdc.Type{
		"linear": {table, image}, "mlp": {table, image}, "autoencoder": {table, image}, "cnn": {square, image}, "resnet": {square, image},
		"gru": {square, image, text}, "lstm": {rdc.F64.Of(4, 3), text}, "gpt": {text},
	} {
		for _, input := range inputs {
			t.Run(name+" "+input.String(), func(t *testing.T) {
				model, err := build(t, name, input, classes)
				require.NoError(t, err)
				random, shape := rand.New(rand.NewPCG(1, 2)), model.Output().Shape
				x, y, loss := randomBatch(random, input, classes), randomBatch(random, rdc.I32.Of(shape[:len(shape)-1]...), classes), models.CrossEntropy
				if program, _ := zoo.Find(name); program.Reconstructs() {
					y, loss = x, program.Loss()
				}
				trainer, err := models.NewTrainer(model, loss, models.Adam{})
				require.NoError(t, err)
				previous := math.Inf(1)
				for range 3 {
					now, err := trainer.Step(x, y)
					require.NoError(t, err)
					require.Less(t, now, previous)
					previous = now
				}
			})
		}
	}
}

func TestUnsuitableDataIsNamed(t *testing.T) {
	for _, c := range []struct {
		name  string
		input rdc.Type
		want  string
	}{
		{"gpt", rdc.F32.Of(64), "gpt needs text"},
		{"cnn", rdc.F32.Of(13), "13 features do not make a square"},
		{"resnet", rdc.I32.Of(64), "needs images of floats"},
		{"mlp", rdc.I32.Of(64), "need an embedding first"},
	} {
		_, err := build(t, c.name, c.input, 3)
		assert.ErrorContains(t, err, c.want)
	}
	_, err := zoo.Find("../zoo/mlp")
	assert.ErrorContains(t, err, "the zoo has autoencoder, cnn,")
}
