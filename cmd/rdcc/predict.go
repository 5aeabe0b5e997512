package main

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

func predictCommand() *cobra.Command {
	var path string
	var options models.Options
	command := &cobra.Command{
		Use:   "predict DIR --data PATH",
		Short: "Apply a trained model to data, and print CSV",
		Long: `Apply a trained model to data, and print CSV with a row for each input row.

The first column is the prediction; a classifier adds its probability. A label
that a spreadsheet would run as a formula gets an apostrophe in front.

For an autoencoder the prediction is the row's root mean squared error, and the
columns after it are the reconstruction.`,
		Example: "  rdcc predict runs/flowers --data new.csv > predictions.csv",
		Args:    oneArgument("the folder of a trained run"),
		RunE:    work(func(out *console, args []string) error { return predict(out.stdout, args[0], path, options) }),
	}
	command.Flags().StringVar(&path, "data", "", "`PATH` of a CSV file or a folder of IDX files")
	threadsFlag(command, &options.Threads)
	return command
}

func predict(stdout io.Writer, dir, path string, options models.Options) error {
	run, err := train.Load(dir, nil, options)
	switch {
	case err == nil && run.Encoding != nil && run.Encoding.Text:
		return fmt.Errorf("%s is a text model: sample it with rdcc generate %[1]s --prompt TEXT", dir)
	case path == "":
		return misusef("predict needs --data PATH")
	case err != nil:
		return err
	case run.Encoding == nil:
		return fmt.Errorf("%s was trained on tensors, so it cannot read files", dir)
	}
	set, err := run.Encoding.ReadInputs(path)
	if err != nil {
		return err
	}
	var predictions []train.Prediction
	if set.Rows() > 0 {
		if predictions, err = run.Predict(set.X); err != nil {
			return err
		}
	}
	return writePredictions(stdout, predictions, run.Encoding)
}

func writePredictions(stdout io.Writer, predictions []train.Prediction, e *data.Encoding) error {
	buffer := bufio.NewWriter(stdout)
	out := console{stdout: buffer}
	out.resultf("%s", strings.Join(predictionHeader(e), ","))
	for _, p := range predictions {
		line := []byte(textCell(p.Text))
		if e.Classes != nil {
			line = fmt.Appendf(line, ",%.4f", p.Probability)
		}
		for _, value := range p.Reconstruction {
			line = strconv.AppendFloat(append(line, ','), value, 'g', 7, 64)
		}
		out.resultf("%s", line)
	}
	return buffer.Flush()
}

func predictionHeader(e *data.Encoding) []string {
	header := []string{"prediction"}
	switch {
	case e.Classes != nil:
		header = append(header, "probability")
	case e.Reconstruct && len(e.Columns) > 0:
		for _, column := range e.Columns {
			header = append(header, textCell(column.Name))
		}
	case e.Reconstruct:
		for i := range e.Outputs() {
			header = append(header, fmt.Sprint("pixel", i))
		}
	}
	return header
}

var (
	formula     = regexp.MustCompile(`^(?:[\t\r\n]|[\s\p{Z}]*[-+=@－＋＝＠])`)
	plainNumber = regexp.MustCompile(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?$`)
)

// textCell makes a CSV cell that no spreadsheet runs as a formula. Unlike
// encoding/csv it also quotes semicolons and tabs, at which some would split it.
func textCell(text string) string {
	if formula.MatchString(text) && !plainNumber.MatchString(text) {
		text = "'" + text
	}
	if strings.ContainsAny(text, "\",;\t\r\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
