package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func monthly(layout string) func(int) string {
	return func(row int) string {
		return time.Date(2015, time.Month(1+row), 1, 0, 0, 0, 0, time.UTC).Format(layout)
	}
}

// except changes one row's cell.
func except(row int, odd string, cell func(int) string) func(int) string {
	return func(r int) string {
		if r == row {
			return odd
		}
		return cell(r)
	}
}

func notesOf(notes []string) string { return strings.Join(notes, "\n") }

// signed spells 1,000.5, -1,100.5 and so on by one of two formats, mostly negative.
func signed(positive, negative string) func(int) string {
	return func(row int) string {
		format := negative
		if row%4 == 0 {
			format = positive
		}
		return fmt.Sprintf(format, 1+row/10, row%10*100)
	}
}

func TestOtherSpellingsGiveTheCleanFilesInputs(t *testing.T) {
	plainSigned := signed("%d%03d.5", "-%d%03d.5")
	for name, c := range map[string]struct{ clean, other func(int) string }{
		"brackets":        {plainSigned, signed(`"%d,%03d.50"`, `"(%d,%03d.50)"`)},
		"few brackets":    {cycle("-1", "2", "-3"), cycle("(1)", "2", "(3)")},
		"accounting zero": {except(2, "0", plainSigned), except(2, " $ -   ", signed(`" $%d,%03d.50 "`, `" $(%d,%03d.50)"`))},
		"en dashes":       {plainSigned, signed("%d%03d.5", "–%d%03d.5")},
		"German":          {plainSigned, signed(`"%d.%03d,5 €"`, `"%d.%03d,5- €"`)},
		"whole euros":     {except(0, "0.5", printed("1%03d", 7)), except(0, `"0,5 €"`, printed("1.%03d €", 7))},
		"multiples":       {except(3, "2500000", printed("%d500", 1)), except(3, "2.5M", printed("%d.5K", 1))},
		"minutes":         {printed("%d", 60), printed("%d:00", 1)},
		"words":           {printed("%d", 3660), func(row int) string { return fmt.Sprintf("%dh %dm", row, row) }},
		"error values":    {except(0, "", printed("%d.5", 1)), except(0, "#DIV/0!", printed("%d.5", 1))},
		"infinities":      {cycle("1", "2", "", "4"), cycle("1", "2", "-Infinity", "4")},
		"a failed label":  {cycle("a", "b", ""), cycle("a", "b", "#REF!")},
		"letters":         {cycle("yes", "no", "no"), cycle("Y", "N", "no")},
		"hard spaces":     {cycle("a b", "c"), cycle("a b", "c", "a\u00a0b", "c")},
		"backslashes":     {cycle(`"a ""b"", c"`, `"12"""`), cycle(`"a \"b\", c"`, `"12\""`)},
		"inner quotes":    {cycle(`"a ""b"" c"`, "d"), cycle(`"a \"b\" c"`, "d")},
		"ISO months":      {monthly(time.DateOnly), monthly("2006-01")},
		"Excel's months":  {monthly(time.DateOnly), monthly("Jan-06")},
		"first of month":  {monthly(time.DateOnly), monthly("02/01/2006")},
		"weekdays":        {monthly(time.DateOnly), monthly(`"Monday, January 2, 2006, 3:04 PM"`)},
	} {
		t.Run(name, func(t *testing.T) {
			cleanPath, otherPath := withColumn(t, "c", c.clean), withColumn(t, "c", c.other)
			want, err := Load(cleanPath, Options{})
			require.NoError(t, err)
			require.Equal(t, "c", want.Encoding.Columns[0].Name)
			got, err := Load(otherPath, Options{})
			require.NoError(t, err)
			assert.Equal(t, titles(want.Encoding), titles(got.Encoding))
			assert.Equal(t, want.Train.X.Data(), got.Train.X.Data())
			for _, path := range []string{cleanPath, otherPath} {
				inputs, err := got.Encoding.ReadInputs(path)
				require.NoError(t, err)
				assert.Equal(t, want.Train.X.Data(), inputs.X.Data())
			}
		})
	}
}

func TestLabelsThatLookLikeNumbersOrDatesStayLabels(t *testing.T) {
	for _, labels := range [][]string{
		{"1B", "2B", "3B"}, {"4K", "8K"}, {"(1)", "(2)"}, {"1", "2", "2-"}, {"2010-11", "2011-12", "2012-13"}, {"N", "F"}, {"inf", "cav"}, {"09:00", "17:00"},
	} {
		d, err := Load(withColumn(t, "c", cycle(labels...)), Options{})
		require.NoError(t, err)
		assert.Equal(t, Category, d.Encoding.Columns[0].Kind, labels)
	}
}

func TestAColumnThatIsSetAsideGetsItsTrueReason(t *testing.T) {
	alternating := func(even, odd func(int) string) func(int) string {
		return func(row int) string { return []func(int) string{even, odd}[row%2](row) }
	}
	for reason, cell := range map[string]func(int) string{
		`several units: "c" (such as "0 kg" and "1 g")`: alternating(printed("%d kg", 1), printed("%d g", 1)),
		`no date: "c" (such as "week one")`:             alternating(monthly("2006-01"), cycle("week one")),
		`without a year: "c" (such as "1-Jan")`:         func(row int) string { return time.Date(2020, 1, 1+row, 0, 0, 0, 0, time.UTC).Format("2-Jan") },
		`identifiers`:                                   func(row int) string { return fmt.Sprintf("%d%c", row, 'C'+row%4) },
	} {
		d, err := Load(withColumn(t, "c", cell), Options{})
		require.NoError(t, err)
		assert.Contains(t, notesOf(d.Notes), reason)
	}
}

func TestAnErrorBlamesTheCellAtFault(t *testing.T) {
	for _, good := range []func(int) string{signed("%d%03d.5", "(%d%03d.5)"), printed("%d.5K", 1), printed("%d:30", 1), printed("%d.5 mm", 1), monthly("Jan-06")} {
		_, err := Load(withColumn(t, "c", except(40, "soon", good)), Options{})
		assert.ErrorContains(t, err, `row 42, column "c": "soon" is not`)
	}
	_, err := Load(withColumn(t, "c", except(40, "(5", signed("%d%03d.5", "(%d%03d.5)"))), Options{Target: "c"})
	assert.ErrorContains(t, err, `row 42, column "c": "(5" is not`)
}

func TestTargetsHaveTheSameSpellings(t *testing.T) {
	for _, c := range []struct{ clean, other func(int) string }{
		{signed("%d%03d.5", "-%d%03d.5"), signed(`"%d,%03d.5"`, `"(%d,%03d.5)"`)},
		{except(3, "", printed("%d", 60)), except(3, "inf", printed("%d:00", 1))},
		{cycle("yes", "no"), cycle("yes", "no", "yes", "no", "Y", "N")},
		{cycle("sea cow", "cat"), cycle("sea cow", "cat", "sea\u00a0cow", "cat")},
	} {
		want, err := Load(withColumn(t, "c", c.clean), Options{Target: "c"})
		require.NoError(t, err)
		path := withColumn(t, "c", c.other)
		got, err := Load(path, Options{Target: "c"})
		require.NoError(t, err)
		assert.Equal(t, want.Encoding.Classes, got.Encoding.Classes)
		assert.Equal(t, want.Train.Y.Data(), got.Train.Y.Data())
		again, err := got.Encoding.Read(path)
		require.NoError(t, err)
		assert.Equal(t, want.Train.Y.Data(), again.Y.Data())
	}
}

func TestACountIsAQuantity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	hill := func(float64) int { return int(15 * (random.Float64() + random.Float64())) }
	rising := func(x float64) int { return int(30 * x) }
	flat := func(float64) int { return random.IntN(30) }
	uneven := func(float64) int {
		class := random.IntN(30)
		if class%3 == 0 && random.IntN(4) > 0 {
			class++
		}
		return class
	}
	for i, c := range []struct {
		name    string
		target  func(x float64) int
		outputs int
	}{
		{"y", hill, 1}, {"y", rising, 1}, {"units sold", flat, 1}, {"n_children", func(float64) int { return random.IntN(5) }, 1},
		{"y", flat, 30}, {"y", uneven, 30}, {"label", hill, 30}, {"ClassId", rising, 30},
	} {
		path := tableOf(t, "x,"+c.name, 3000, func(int) string {
			x := random.Float64()
			return fmt.Sprint(x, ",", c.target(x))
		})
		d, err := Load(path, Options{})
		require.NoError(t, err)
		assert.Equal(t, c.outputs, d.Encoding.Outputs(), i)
	}
}

func TestTheOrderOfDatesInANewFile(t *testing.T) {
	instants := func(e *Encoding, format Format, cells ...string) (dates []string, notes string, err error) {
		set, err := e.ReadInputs(fileOf(t, "new.csv", "c,x\n"+strings.Join(cells, ",1\n")+",1\n"), format)
		for row := range set.Rows() {
			seconds := float64(set.X.Float32s()[row*len(e.Columns)])*e.Columns[0].Scale + e.Columns[0].Mean
			dates = append(dates, time.Unix(int64(math.Round(seconds/3600))*3600, 0).UTC().Format("Jan 2"))
		}
		return dates, notesOf(set.Notes), err
	}
	fitted := func(layout string, format Format) *Encoding {
		d, err := Load(withColumn(t, "c", monthly(layout)), Options{Format: format})
		require.NoError(t, err)
		return d.Encoding
	}
	open, american := fitted(time.DateOnly, Format{}), fitted("1/2/2006", Format{})
	for _, c := range []struct {
		encoding          *Encoding
		order             string
		cells, want, note string
	}{
		{open, "", "01.07.2017", "Jul 1", "a guess"},
		{open, "", "1/7/2017", "Jan 7", "a guess"},
		{open, "", "1/7/2017|23/7/2017", "Jul 1|Jul 23", "from this file"},
		{open, "dmy", "1/7/2017", "Jul 1", ""},
		{open, "year-first", "17/7/1", "Jul 1", ""},
		{open, "", "42917|20170723", "Jul 1|Jul 23", "serial numbers"},
		{american, "", "01.07.2017", "Jan 7", "suggest the day first"},
		{american, "dmy", "23.07.2017", "Jul 23", ""},
		{fitted("2006-01-02", Format{DateOrder: "dmy"}), "", "1/7/2017", "Jul 1", ""},
	} {
		dates, notes, err := instants(c.encoding, Format{DateOrder: c.order}, strings.Split(c.cells, "|")...)
		require.NoError(t, err)
		assert.Equal(t, c.want, strings.Join(dates, "|"))
		assert.Contains(t, notes, c.note)
	}
	_, _, err := instants(american, Format{}, "1/7/2017", "23/7/2017")
	assert.ErrorContains(t, err, `row 3, column "c": "23/7/2017" is not a date with the month first; correct it, or give the file's Format.DateOrder`)
}

func TestACellFarOutsideTheTrainingRangeGetsAWarning(t *testing.T) {
	d, err := Load(withColumn(t, "c", printed("%d%%", 1)), Options{})
	require.NoError(t, err)
	path := fileOf(t, "new.csv", "x,c\n1,12%\n1,12\n1,90%\n1,-3\n")
	for _, e := range []*Encoding{d.Encoding, d.Encoding.asLegacy()} {
		set, err := e.ReadInputs(path)
		require.NoError(t, err)
		require.Len(t, set.Notes, 1)
		assert.Regexp(t, `^Warning: row 3, column "c": "12" is far outside the training range, .*; likewise row 5\.$`, set.Notes[0])
	}
}

func TestARowOfUnitsIsNoData(t *testing.T) {
	d, err := Load(withColumn(t, "c", printed("%d.5", 1)), Options{})
	require.NoError(t, err)
	const rows = "1.5,2\n2.5,3\n"
	want, err := d.Encoding.ReadInputs(fileOf(t, "new.csv", "c,x\n"+rows))
	require.NoError(t, err)
	for _, units := range []string{"mm,kg", "[mm],", "-,1/s", "furlongs,stone"} {
		got, err := d.Encoding.ReadInputs(fileOf(t, "new.csv", "c,x\n"+units+"\n"+rows))
		require.NoError(t, err)
		assert.Equal(t, want.X.Data(), got.X.Data())
		assert.Empty(t, got.Skipped)
		assert.Contains(t, notesOf(got.Notes), "units")
	}
	for _, bad := range []string{"oops,", "mm,2", "1O,2O"} {
		_, err := d.Encoding.ReadInputs(fileOf(t, "new.csv", "c,x\n"+bad+"\n"+rows))
		assert.Error(t, err, bad)
	}
}

func TestAHeaderOfTheTrainingColumnsIsNotInDoubt(t *testing.T) {
	d, err := Load(withColumn(t, "c", cycle("red", "green", "blue")), Options{})
	require.NoError(t, err)
	got, err := d.Encoding.ReadInputs(fileOf(t, "new.csv", "c,x\nred,\nblue,\n"))
	require.NoError(t, err)
	assert.NotContains(t, notesOf(got.Notes), "header")
}

func TestFormatsThatNoFileHasAreRefused(t *testing.T) {
	for field, format := range map[string]Format{
		"Format.Delimiter": {Delimiter: "ab"}, "Format.Decimal": {Decimal: ";"}, "Format.Header": {Header: "0"}, "Format.DateOrder": {DateOrder: "myd"},
	} {
		assert.ErrorContains(t, format.Validate(), field)
	}
}

func TestADatasetCanBeReadAsAnEarlierVersionDid(t *testing.T) {
	plain, err := Load(withColumn(t, "c", monthly(time.DateOnly)), Options{Holdout: 0.2})
	require.NoError(t, err)
	legacy := plain.Encoding.asLegacy()
	same, err := plain.ReadAs(legacy)
	require.NoError(t, err)
	assert.Same(t, legacy, same.Encoding)
	assert.Same(t, plain.Train.X, same.Train.X)

	// The first release took these for days of January.
	path := withColumn(t, "c", monthly("02/01/2006"))
	want, err := Load(path, Options{Holdout: 0.2, Format: Format{DateOrder: "mdy"}})
	require.NoError(t, err)
	today, err := Load(path, Options{Holdout: 0.2})
	require.NoError(t, err)
	require.NotEqual(t, want.Fingerprint(), today.Fingerprint())
	got, err := today.ReadAs(want.Encoding.asLegacy())
	require.NoError(t, err)
	assert.Equal(t, want.Fingerprint(), got.Fingerprint())
}
