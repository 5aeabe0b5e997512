package main

import (
	"bufio"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train"
)

// These bound the rows, and their inputs and outputs, that predict gives a model at once.
const batchRows, batchValues = 1 << 14, 1 << 20

// prediction is the predict command's settings.
type prediction struct {
	application
	probabilities bool
	positions     []string // from [positionNames]
}

func predictCommand() *cobra.Command {
	p := &prediction{}
	command := &cobra.Command{
		Use:   "predict DIR --data PATH",
		Short: "Apply a trained model to data, and print CSV",
		Long: `Apply a trained model to data, and print CSV with a row for each input row.
Columns are matched by name, and the target may be absent. CSV, JSON Lines and
workbooks are read in batches, so they may be larger than memory.

The first column is the prediction; a classifier adds its probability, and an
image its file. A label that a spreadsheet would run as a formula gets an
apostrophe in front.

With a label for each position, the columns are prediction_0, prediction_1 and so
on, or prediction_0_0 for a pixel, and then their probabilities.

For an autoencoder the prediction is the row's root mean squared error, and the
last columns are the reconstruction.`,
		Example: `  rdcc predict runs/flowers --data new.csv > predictions.csv
  rdcc predict runs/flowers --data new.xlsx --sheet June --probabilities
  head new.csv | rdcc predict runs/flowers --data -`,
		Args: oneArgument("the folder of a trained run"),
		RunE: work(p.run),
	}
	p.register(command)
	command.Flags().BoolVar(&p.probabilities, "probabilities", false, "add a column with the probability of each class")
	return command
}

func (p *prediction) run(out *console, args []string) error {
	dir := args[0]
	run, err := p.load(out, dir)
	switch {
	case err == nil && run.Encoding.Text:
		return fmt.Errorf("%s is a text model: sample it with rdcc generate %[1]s --prompt TEXT", dir)
	case p.path == "":
		return misusef("predict needs --data PATH")
	case err != nil:
		return err
	case p.probabilities && run.Encoding.Classes == nil:
		return misusef("--probabilities needs a model of classes, but %s predicts quantities", dir)
	}
	p.positions = positionNames(run.Encoding)
	w := &predictionWriter{prediction: p, run: run, buffer: bufio.NewWriter(out.stdout)}
	for set, err := range run.Encoding.StreamInputs(p.path, p.format) {
		if errors.Is(err, data.ErrNoRows) {
			set.Notes = []string{"There are no rows to predict."}
		} else if err != nil {
			return err
		}
		out.notes(set.Notes)
		if err := w.write(set); err != nil {
			return err
		}
	}
	return nil
}

// A predictionWriter prints the answers for one set of rows after another.
type predictionWriter struct {
	*prediction
	run     *train.Run
	buffer  *bufio.Writer
	blank   string // the line for a row without data; empty until the header is written
	written int    // rows
	batch   data.Set
}

func (w *predictionWriter) write(set data.Set) error {
	if w.blank == "" {
		header := w.header(w.run.Encoding, set.Files != nil)
		fmt.Fprintln(w.buffer, strings.Join(header, ","))
		// Readers of CSV pass over an empty line, but not over an empty cell in quotes.
		w.blank = `""` + strings.Repeat(",", len(header)-1)
	}
	skipped := set.Skipped
	rowValues := w.run.Model.Output().Size()
	for _, input := range w.run.Model.Inputs() {
		rowValues += input.Type.Size()
	}
	size := min(batchRows, max(1, batchValues/max(1, rowValues)))
	for start := 0; start < set.Rows(); start += size {
		answers, err := w.predict(set, start, min(start+size, set.Rows()))
		if err != nil {
			return err
		}
		rows := slices.Collect(slices.Chunk(answers, len(w.positions)))
		for i, answers := range rows {
			for len(skipped) > 0 && skipped[0] == start+i {
				fmt.Fprintln(w.buffer, w.blank)
				skipped = skipped[1:]
			}
			file := ""
			if set.Files != nil {
				file = set.Files[start+i]
			}
			_, _ = w.buffer.Write(w.appendRow(w.buffer.AvailableBuffer(), answers, file)) // Flush reports any error
		}
		w.written += len(rows)
		if err := w.buffer.Flush(); err != nil {
			return err
		}
	}
	return w.buffer.Flush()
}

func (w *predictionWriter) predict(set data.Set, start, end int) ([]train.Prediction, error) {
	rows := make([]int, end-start)
	for i := range rows {
		rows[i] = start + i
	}
	if err := set.Gather(rows, &w.batch); err != nil {
		return nil, err
	}
	answers, err := w.run.PredictMany(w.batch.Inputs())
	if err != nil && w.written > 0 {
		return nil, fmt.Errorf("after the first %d rows, %w", w.written, err)
	}
	return answers, err
}

// appendRow takes the answer for each position of a row.
func (p *prediction) appendRow(line []byte, answers []train.Prediction, file string) []byte {
	for i, answer := range answers {
		if i > 0 {
			line = append(line, ',')
		}
		if answer.Probabilities == nil {
			line = append(line, answer.Text...) // A number needs no quoting.
		} else {
			line = append(line, report.Cell(answer.Text)...)
		}
	}
	for _, answer := range answers {
		if answer.Probabilities != nil {
			line = strconv.AppendFloat(append(line, ','), answer.Probability, 'f', 4, 64)
		}
	}
	if file != "" {
		line = append(append(line, ','), report.Cell(file)...)
	}
	for _, answer := range answers {
		values := answer.Reconstruction
		if p.probabilities {
			values = answer.Probabilities
		}
		for _, value := range values {
			line = strconv.AppendFloat(append(line, ','), value, 'g', 7, 64)
		}
	}
	return append(line, '\n')
}

// positionNames returns what ends the name of a column for each position, such as
// "_3", or "_0_7" for a pixel. A model with one answer for each row has just "".
func positionNames(e *data.Encoding) []string {
	names := []string{""}
	for _, length := range e.Positions {
		var longer []string
		for _, name := range names {
			for i := range length {
				longer = append(longer, fmt.Sprint(name, "_", i))
			}
		}
		names = longer
	}
	return names
}

func (p *prediction) header(e *data.Encoding, hasFiles bool) []string {
	var header []string
	for _, position := range p.positions {
		header = append(header, "prediction"+position)
	}
	if e.Classes != nil {
		for _, position := range p.positions {
			header = append(header, "probability"+position)
		}
	}
	if hasFiles {
		header = append(header, "file")
	}
	switch {
	case p.probabilities:
		for _, position := range p.positions {
			for _, class := range e.Classes {
				header = append(header, report.Cell("probability"+position+"_"+class))
			}
		}
	case e.Reconstruct && len(e.Columns) > 0:
		for _, column := range e.Columns {
			header = append(header, report.Cell(column.Title()))
		}
	case e.Reconstruct:
		for i := range e.Outputs() {
			header = append(header, fmt.Sprint("pixel", i))
		}
	}
	return header
}
