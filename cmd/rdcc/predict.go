package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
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
that a spreadsheet would run as a formula gets an apostrophe in front.`,
		Example: "  rdcc predict runs/flowers --data new.csv > predictions.csv",
		Args:    oneArgument("the folder of a trained run"),
		PreRunE: func(*cobra.Command, []string) error {
			if path == "" {
				return errors.New("predict needs --data PATH")
			}
			return nil
		},
		RunE: work(func(out *console, args []string) error { return predict(out.stdout, args[0], path, options) }),
	}
	command.Flags().StringVar(&path, "data", "", "`PATH` of a CSV file or a folder of IDX files")
	threadsFlag(command, &options.Threads)
	return command
}

func predict(stdout io.Writer, dir, path string, options models.Options) error {
	run, err := train.Load(dir, nil, options)
	if err != nil {
		return err
	}
	if run.Encoding == nil {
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
	return writePredictions(stdout, predictions, run.Encoding.Classes != nil)
}

func writePredictions(stdout io.Writer, predictions []train.Prediction, classes bool) error {
	buffer := bufio.NewWriter(stdout)
	out := console{stdout: buffer}
	if classes {
		out.resultf("prediction,probability")
	} else {
		out.resultf("prediction")
	}
	for _, p := range predictions {
		if classes {
			out.resultf("%s,%.4f", textCell(p.Text), p.Probability)
		} else {
			out.resultf("%s", p.Text)
		}
	}
	return buffer.Flush()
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
