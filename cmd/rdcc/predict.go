package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/models/train"
)

// batchValues bounds the inputs and outputs that predict holds at once.
const batchValues = 1 << 20

// prediction is the predict command's settings.
type prediction struct {
	application
	probabilities bool
}

func predictCommand() *cobra.Command {
	p := &prediction{}
	command := &cobra.Command{
		Use:   "predict DIR --data PATH",
		Short: "Apply a trained model to data, and print CSV",
		Long: `Apply a trained model to data, and print CSV with a row for each input row.
Columns are matched by name, and the target may be absent.

The first column is the prediction; a classifier adds its probability, and an
image its file. A label that a spreadsheet would run as a formula gets an
apostrophe in front.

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
	run, err := p.load(dir)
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
	set, err := run.Encoding.ReadInputs(p.path, p.format)
	if errors.Is(err, data.ErrNoRows) {
		set.Notes = []string{"There are no rows to predict."}
	} else if err != nil {
		return err
	}
	out.notes(set.Notes)
	return p.write(out.stdout, run, set)
}

func (p *prediction) write(stdout io.Writer, run *train.Run, set data.Set) error {
	buffer := bufio.NewWriter(stdout)
	header, skipped := p.header(run.Encoding, set.Files != nil), set.Skipped
	fmt.Fprintln(buffer, strings.Join(header, ","))
	// Readers of CSV pass over an empty line, but not over an empty cell in quotes.
	blank := `""` + strings.Repeat(",", len(header)-1)
	size := max(1, batchValues/(run.Model.Input().Size()+run.Encoding.Outputs()))
	var batch data.Set
	var rows []int
	for start := 0; start < set.Rows(); start += size {
		rows = rows[:0]
		for row := start; row < min(start+size, set.Rows()); row++ {
			rows = append(rows, row)
		}
		if err := set.Gather(rows, &batch); err != nil {
			return err
		}
		answers, err := run.Predict(batch.X)
		if err != nil && start > 0 {
			return fmt.Errorf("after the first %d rows, %w", start, err)
		} else if err != nil {
			return err
		}
		for i, answer := range answers {
			for ; len(skipped) > 0 && skipped[0] == start+i; skipped = skipped[1:] {
				fmt.Fprintln(buffer, blank)
			}
			file := ""
			if set.Files != nil {
				file = set.Files[start+i]
			}
			_, _ = buffer.Write(p.appendRow(buffer.AvailableBuffer(), answer, file)) // Flush reports any error
		}
		if err := buffer.Flush(); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

func (p *prediction) appendRow(line []byte, answer train.Prediction, file string) []byte {
	line = append(line, report.Cell(answer.Text)...)
	if answer.Probabilities != nil {
		line = fmt.Appendf(line, ",%.4f", answer.Probability)
	}
	if file != "" {
		line = append(append(line, ','), report.Cell(file)...)
	}
	values := answer.Reconstruction
	if p.probabilities {
		values = answer.Probabilities
	}
	for _, value := range values {
		line = strconv.AppendFloat(append(line, ','), value, 'g', 7, 64)
	}
	return append(line, '\n')
}

func (p *prediction) header(e *data.Encoding, hasFiles bool) []string {
	header := []string{"prediction"}
	if e.Classes != nil {
		header = append(header, "probability")
	}
	if hasFiles {
		header = append(header, "file")
	}
	switch {
	case p.probabilities:
		for _, class := range e.Classes {
			header = append(header, report.Cell("probability_"+class))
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
