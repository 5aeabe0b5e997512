package main

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const bigram = "input = i32[4]\noutputs = 5\nmodel = embedding(outputs, 8) ; dense(outputs)\n"

func inFolderWith(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, content := range files {
		require.NoError(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func TestARunOutlivesItsFileAndTrainsFurther(t *testing.T) {
	inFolderWith(t, map[string]string{"net.rdc": bigram, "notes.txt": strings.Repeat("añ日\n", 100)})
	first := lastJSON(t, "train net.rdc --data notes.txt --context 8 --steps 40 --lr 0.1 --out first")
	assert.EqualValues(t, 1, first["test_accuracy"])
	require.NoError(t, os.Remove("net.rdc"))
	second := lastJSON(t, "train first --data notes.txt --steps 1 --lr 1e-9 --out second")
	assert.InDelta(t, first["test_loss"], second["test_loss"], 1e-5)

	code, stdout, stderr := rdcc("generate second --prompt ?añ --length 4 --temperature 0")
	assert.Zero(t, code)
	assert.Equal(t, "?añ日\nañ\n", stdout)
	assert.Contains(t, stderr, `never met: ["?"]`)
	_, _, stderr = rdcc("predict second")
	assert.Contains(t, stderr, "rdcc generate second")
}

func TestCheckMakesUpTargetsForAnyLoss(t *testing.T) {
	inFolderWith(t, map[string]string{
		"tokens.rdc": bigram,
		"few.rdc":    "input = i32[4]\noutputs = 9\nmodel = embedding(3, 2) ; flatten ; dense(outputs)",
		"values.rdc": "input = f32[3]\noutputs = 2\nmodel = dense(outputs)\nblock loss(y, t) { return mean(square(y - log(t))) }",
		"itself.rdc": "input = f32[2, 3]\ntarget = input\nmodel = flatten ; dense(6)",
	})
	for _, name := range []string{"tokens.rdc", "few.rdc", "values.rdc", "itself.rdc"} {
		assert.Equal(t, true, lastJSON(t, "check "+name)["ok"], name)
		code, _, stderr := rdcc("show --stage program -o step.dot " + name)
		assert.Zero(t, code, stderr)
	}
}

func TestADeclaredLossTrainsAndTests(t *testing.T) {
	inFolderWith(t, map[string]string{"net.rdc": "model = dense(outputs)\nblock loss(y, t) { return 100 + mean(square(y - t)) }"})
	writeTable(t, "line.csv", "x,y", 50, func(i int) string { return strconv.Itoa(i) + "," + strconv.Itoa(i) + ".5" })
	result := lastJSON(t, "train net.rdc --data line.csv --steps 200 --lr 0.1")
	assert.InDelta(t, 100, result["train_loss"], 0.01)
	assert.InDelta(t, 100, result["test_loss"], 0.01)
	assert.Less(t, lastJSON(t, "train net.rdc --data line.csv --steps 1 --loss huber")["test_loss"], 10.0)
}

func TestAnAutoencoderReconstructsInTheColumnsUnits(t *testing.T) {
	inFolderWith(t, map[string]string{"net.rdc": "target = input\nmodel = dense(1) ; dense(outputs)"})
	writeTable(t, "line.csv", "a,=b", 50, func(i int) string { return strconv.Itoa(i) + "," + strconv.Itoa(1000-2*i) })
	assert.Less(t, lastJSON(t, "train net.rdc --data line.csv --steps 300 --lr 0.05 --out run")["test_rmse"], 0.01)
	for i, cell := range predictions(t, "predict run --data line.csv")[10] {
		value, err := strconv.ParseFloat(cell, 64)
		require.NoError(t, err)
		assert.InDelta(t, []float64{0, 10, 980}[i], value, 0.1)
	}
	_, stdout, _ := rdcc("predict run --data line.csv")
	assert.True(t, strings.HasPrefix(stdout, "prediction,a,'=b\n"))
}

func TestEveryTrainingFlagChangesTheWeights(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains once for each flag")
	}
	t.Chdir(t.TempDir())
	hash := func(flags string) any { return lastJSON(t, "train linear --steps 4 "+flags)["weights_sha256"] }
	seen := map[any]string{}
	for _, flags := range []string{
		"", "--optimizer sgd", "--optimizer momentum", "--optimizer adamw", "--optimizer rmsprop", "--momentum 0",
		"--weight-decay 0.1", "--clip 0.01", "--schedule cosine", "--schedule step", "--warmup 2", "--label-smoothing 0.1",
		"--class-weights balanced", "--class-weights 3=5", "--loss squared", "--loss absolute", "--loss huber", "--loss binary-cross-entropy",
	} {
		weights := hash(flags)
		assert.NotContains(t, seen, weights, flags)
		seen[weights] = flags
	}
	assert.Equal(t, "--class-weights 3=5", seen[hash("--class-weights 1,1,1,5,1,1,1,1,1,1")])
	assert.Equal(t, "--optimizer momentum", seen[hash("--optimizer sgd --momentum 0.9")])
	assert.Equal(t, hash(""), hash("--optimizer adamw --weight-decay 0"))
}

func TestLazyChangesOnlyTheTrainingOfEmbeddings(t *testing.T) {
	inFolderWith(t, map[string]string{
		"notes.txt": strings.Repeat("abcdefghijklmnopqrstuvwxyz\n", 20), "net.rdc": "model = embedding(27, 4) ; dense(27)\n",
	})
	hash := func(line string) any { return lastJSON(t, "train --steps 4 "+line)["weights_sha256"] }
	const text = "net.rdc --data notes.txt --context 2 --batch 2"
	assert.NotEqual(t, hash(text), hash(text+" --lazy"))
	assert.Equal(t, hash("linear"), hash("linear --lazy"))
}

func TestMisfitsAndBadFlagsAreExplained(t *testing.T) {
	inFolderWith(t, map[string]string{
		"notes.txt": strings.Repeat("some text\n", 50), "three.csv": "a,b,c,y\n1,2,3,0.5\n4,5,6,1.5\n", "typo.rdc": "model = dense(3) ; rleu\n",
	})
	for _, c := range []struct {
		line    string
		code    int
		message string
	}{
		{"train gpt", 1, "gpt is a model of text"},
		{"train mlp --data notes.txt", 1, "mlp is not a model of text"},
		{"train autoencoder --data notes.txt", 1, "needs a table or images"},
		{"train cnn --data three.csv", 1, "cnn does not suit three.csv, which is a table"},
		{"train three.csv", 1, "data goes after --data"},
		{"check absent.rdc", 1, "no .rdc file"},
		{"check typo.rdc", 1, "model = dense(3) ; rleu\n"},
		{"train --seed -1", 2, `--seed must be a whole number, at least 0, not "-1"`},
		{"train --json=perhaps", 2, "true or false"},
		{"train --momentum 1", 2, "less than 1"},
		{"train --steps 3 --warmup 4", 2, "longer than the whole run"},
		{"train --class-weights 1,2", 2, "a list of 10 weights"},
		{"train --class-weights cat=2", 2, "does not name a class"},
		{"train --class-weights 1=-2", 2, "0 or a positive number"},
		{"train --loss huber --label-smoothing 0.1", 2, "belong to cross-entropy"},
		{"train --data three.csv --loss cross-entropy", 2, "need classes"},
		{"generate run --temperature -1", 2, "--temperature must be"},
	} {
		code, _, stderr := rdcc(c.line)
		assert.Equal(t, c.code, code, c.line)
		assert.Contains(t, stderr, c.message, c.line)
	}
}
