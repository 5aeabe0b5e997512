package lang_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

// assertPoints checks that an error is at the ‸ in a source, and has nothing before its position.
func assertPoints(t *testing.T, marked, want string, try func(source string) error) {
	t.Helper()
	before, after, _ := strings.Cut(marked, "‸")
	err := try(before + after)
	located, ok := errors.AsType[*lang.Error](err)
	if !assert.True(t, ok, "%s: %v", marked, err) {
		return
	}
	lines := strings.Split(before, "\n")
	assert.Regexp(t, fmt.Sprintf(`^net\.rdc:%d:%d: `, len(lines), len([]rune(lines[len(lines)-1]))+1), err.Error())
	assert.Contains(t, located.Message, want)
}

func TestErrorsWhenParsing(t *testing.T) {
	for marked, want := range map[string]string{
		"‸":                     "defines no model",
		"‸Model = relu":         "defines Model but no model",
		"model = ‸Linear(3)":    "did you mean dense?",
		"model = ‸Conv2d(3, 3)": "did you mean conv?",
		"größe = 1\nmodel = dense(größe) ; ‸rleu":                      "did you mean relu?",
		"model = conv(1, 3, ‸pading=1)":                                "did you mean padding?",
		"model = relu(‸colour=1)":                                      "relu(x) has no parameter colour",
		"model = ‸f\nf = relu":                                         "on line 2",
		"block f(x) { return ‸f(x) }":                                  "until its definition",
		"model = id\n‸model = id":                                      "already defined, on line 1",
		"model = dense‸(3":                                             "never closed",
		"model = relu ‸relu":                                           "expected the end of the line",
		"model = relu ;‸\n":                                            "not the end of the file",
		"model = dense(2 ‸^ 3)":                                        "a power is written **",
		"model = dense(1 < 2 ‸< 3)":                                    "do not chain",
		"model = dense(width=1, ‸2)":                                   "cannot follow",
		"model = dense(‸1e999)":                                        "too large",
		`model = shared(‸"a, id)`:                                      "never closed",
		"‸def f(x) {}":                                                 `expected "block"`,
		"block model(x) { return x‸":                                   `expected "}"`,
		"block ‸model(x) { y = x }":                                    "without a return",
		"block model(x) { return x\n‸y = 1 }":                          "can never run",
		"block model(x, ‸x) { return x }":                              "two parameters",
		"block model(x: ‸f23[b]) { return x }":                         "did you mean f32?",
		"block model(x) {\n if x is f32[b, n] { y = n }\n return ‸n }": "unknown name n",
		"block unused(x) { return ‸sigmod(x) }\nmodel = id":            "did you mean sigmoid?",
		"‸// mine\nmodel = id":                                         `a comment starts with "#"`,
		"model = flatten -‸> relu":                                     `";" composes`,
		"model = flatten ‸| relu":                                      `";" composes`,
		"block model(x)‸:\n return x":                                  "a body stands between",
		"block model(x) { ‸x += 1 }":                                   "x = x + y",
		"block model(x) { y = x;\n ‸return y }":                        "does not end a statement",
		"a = 1;\nmodel ‸= id":                                          "does not end a statement",
		"‸target = 3\nmodel = id":                                      "target = input",
		"‸input = 3\nmodel = id":                                       "must be a type",
		"‸outputs = 0\nmodel = id":                                     "at least 1",
	} {
		assertPoints(t, marked, want, func(source string) error {
			_, err := lang.Parse("net.rdc", []byte(source))
			return err
		})
	}
}

func TestErrorsWhenBuilding(t *testing.T) {
	for marked, want := range map[string]string{
		"block f(x) { return x ‸+ x[:, 1:] }\nblock g(x) { return x ; relu ; f }\nmodel = repeat(2, recompute(g))": "f32[2,4] and f32[2,3]",
		"block f(x: f32[b, 5]) { return x }\nmodel = relu ; ‸f":                                                    "f32[2,4], which does not fit f32[b,5]: axis 1 should have length 5",
		"model = relu ; ‸conv(2, 3)":                                    "f32[2,4]",
		"model = relu ; ‸dense":                                         "needs width",
		"model = dense(8 ‸/ 2)":                                         "must be an integer, not 4.0",
		"model = dense(4 ‸// 0)":                                        "division by zero",
		"model = dense(2, width=‸3)":                                    "width twice",
		"model = relu(‸2)":                                              "too many arguments",
		"model = relu ; ‸3":                                             "must be a layer, not 3",
		"model = ‸relu & relu":                                          "take 2 inputs, but are given 1",
		"‸model = copy":                                                 "one output, not 2",
		"‸model = sum":                                                  "must stay the batch",
		"model = ‸residual(dense(3))":                                   "f32[2,4] to f32[2,3]",
		"block model(x) { return x[0, 0, ‸0] }":                         "too many indices for f32[2,4]",
		"block model(x) { return x + ‸dense(4) }":                       "has been given no tensor",
		"block model(x) { if x ‸> 0 { return x }\n return x }":          "use select",
		"block model(x) { if false { y = x }\n return ‸y }":             "did not run",
		"block model(x) { ‸a, b, c = copy(x)\n return a }":              "3 names but 2 values",
		"block model(x) { param ‸w: f64[1]\n return x }":                "write float",
		"block model(x) { if training { ‸fail \"no\", x }\n return x }": "no f32[2,4]",
	} {
		assertPoints(t, marked, want, func(source string) error {
			_, err := build(source, rdc.F32.Of(4))
			return err
		})
	}
}

func TestErrorsAtAnotherBatchSize(t *testing.T) {
	assertPoints(t, "model = relu ; ‸reshape(2, 1)", "f32[3,1]", func(source string) error {
		model, err := build(source, rdc.F32.Of(1))
		require.NoError(t, err)
		_, err = model.Diagram(3)
		return err
	})
}

func TestErrorsWithinGoLayers(t *testing.T) {
	var program *lang.Program
	after := func(first models.Layer) error {
		_, err := models.New(models.Sequential(first, program.Network(1)), rdc.F32.Of(2, 4), models.Options{})
		return err
	}
	assertPoints(t, "model = relu ; ‸attention(3)", "3 heads", func(source string) (err error) {
		program, err = lang.Parse("net.rdc", []byte(source))
		require.NoError(t, err)
		return after(models.ReLU())
	})
	assert.ErrorContains(t, after(models.Dense(0)), "layer 0: dense")
}

func TestErrorsInALoss(t *testing.T) {
	for marked, want := range map[string]string{
		"‸loss = sub":                        "one float scalar",
		"loss = sub ; ‸dense(1) ; sum":       "only within the model",
		"block loss(y, t) { return y ‸@ t }": "f32[2,1] and f32[2,1]",
	} {
		assertPoints(t, "model = id\n"+marked, want, func(source string) error {
			program, err := lang.Parse("net.rdc", []byte(source))
			require.NoError(t, err)
			model, err := models.New(program.Network(1), rdc.F32.Of(1), models.Options{})
			require.NoError(t, err)
			_, _, err = model.Objective(program.Loss(), column(1, 2), column(1, 2))
			return err
		})
	}
}

func TestExcerptsAreShortAndPrintable(t *testing.T) {
	_, err := lang.Parse("net.rdc", []byte("model =\t"+strings.Repeat("relu ; ", 1000)+"oops # \x1b[2J"))
	lines := strings.Split(err.Error(), "\n")
	require.Len(t, lines, 3)
	assert.NotContains(t, lines[1], "\x1b")
	assert.Less(t, len(lines[1]), 200)
	assert.Equal(t, "oops", string([]rune(lines[1])[len(lines[2])-1:][:4]))
}

// doubling defines f0 to f60, each from the one before.
func doubling(first, next string) string {
	source := "f0 = " + first + "\n"
	for i := range 60 {
		source += fmt.Sprintf("f%d = %s\n", i+1, strings.ReplaceAll(next, "#", fmt.Sprint("f", i)))
	}
	return source
}

func TestLimits(t *testing.T) {
	const steps, weights = "steps to build", "beyond 268435456 weights"
	for _, c := range [][2]string{
		{"model = id" + strings.Repeat(" ", 1<<18), "too large"},
		{"model = " + strings.Repeat("x", 300), "at most 256 bytes"},
		{"model = " + strings.Repeat("(", 9999) + "id" + strings.Repeat(")", 9999), "200 deep"},
		{"model = " + strings.Repeat("-", 9999) + "1", "200 deep"},
		{"model = 1" + strings.Repeat("+1", 9999), "200 deep"},
		{"model = id" + strings.Repeat("()", 9999), "200 deep"},
		{"block model(x) { if true {}" + strings.Repeat(" else if true {}", 9999) + "}", "200 deep"},
		{"block f(x, g) { return g(x, g) }\nmodel = f(f)", "100 deep"},
		{"model = repeat(20, unsqueeze)", "at most 16 axes"},
		{"model = dense(2 ** 60)", "range of integers"},
		{"model = repeat(2000000000, id)", steps},
		{"model = copy(2000000000)", steps},
		{"model = repeat(999, repeat(999, repeat(999, relu)))", steps},
		{"model = tile(20000000) ; unstack", steps},
		{"model = dense(len(range(2000000000)))", steps},
		{"block model(x) { for i in range(9999) { for j in range(9999) {} }\n return x }", steps},
		{"block model(x) { param w: f32[9999, 9999] = orthogonal\n return x }", steps},
		{doubling("relu", "# ; #") + "model = f60", steps},
		{doubling("[1]", "[#, #]") + "model = dense(len(f60))", steps},
		{doubling("sin", "grad(#) ; mul") + "model = f20", steps},
		{doubling("sin", "recompute(#)") + "model = f40", steps},
		{"model = dense(500000000)", weights},
		{"block model(x) { return dense(x[:, :0], 2000000000) }", weights},
		{"model = as_image ; conv(9999, 999)", weights},
		{"block model(x) { param w: f32[40000, 40000]\n return x }", weights},
	} {
		_, err := build(c[0], rdc.F32.Of(4))
		assert.ErrorContains(t, err, c[1], "%.80s", c[0])
	}
}
