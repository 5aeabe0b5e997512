package notation

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestNumbers(t *testing.T) {
	for want, texts := range map[float64]string{
		-1276.5: "(1,276.50)|1276.5-|1,276.5 -|-$1,276.5|$-1276.5|($1,276.50)|$(1,276.50)|$ (1 276.5)|−1276.5 €|USD -1276.5|(1.2765K)|–1,276.5",
		2460000: "2.46M|2460k|$2.46m|2.46 million|0.00246B|0.00246bn|€2.46M|2.46M €|US$2,460,000|+2.46M",
		0.125:   "12.5%|12.5 %|+12.5%|$.125",
		-0.125:  "(12.5%)|(12.5)%|12.5%-",
		3723:    "1:02:03",
		0:       "$ -|$-|-   €|USD -",
	} {
		for text := range strings.SplitSeq(texts, "|") {
			assert.Equal(t, want, Style{}.Number(text, '.'), text)
		}
	}
	assert.Equal(t, -1276.5, Style{}.Number("(1.276,5 €)", ','))
	assert.Equal(t, 1234.0, Style{}.Number("1.234 €", ','))
	assert.Equal(t, 1234.0, Amount("$1,234", 0))
	assert.Equal(t, 5e6, Style{Form: Multiples}.Number("5m", '.'))
	assert.Equal(t, 5.0, Style{Unit: "M"}.Number("5M", '.'))
	for text := range strings.SplitSeq("|-|()|($)|$|–|1–5|(5|5)|--5|(-5)|(5)-|$5%|$$5|5KK|5m|12B|5 kg|1,5|1,234 €|1e3K|K|41:03|2010-01|1+", "|") {
		assert.True(t, math.IsNaN(Style{}.Number(text, 0)), text)
	}
}

func TestDurations(t *testing.T) {
	for want, texts := range map[float64]string{
		5400:  "1:30:00|90:00|1h30m|1 h 30 min|1.5 hours|90m|PT1H30M|0 days 01:30:00|1:30 AM|5400",
		93784: "1 day, 2:03:04|1d 2h 3m 4s|P1DT2H3M4S|26:03:04",
		-3600: "-1:00:00|-1 days +23:00:00|-1 day, 23:00:00|-1h",
		-5400: "-1h 30m|-90:00",
		63.25: "1:03.25|0:01:03,25|1m 3s 250ms",
	} {
		for text := range strings.SplitSeq(texts, "|") {
			assert.Equal(t, want, Style{Form: Durations}.Number(text, '.'), text)
		}
	}
	assert.Equal(t, 5400.0, Style{Form: Times}.Number("01:30", '.'))
	for text := range strings.SplitSeq("1:60|1:5|:30|1:02:03:04|30m 1h|P1M|P|3 months|h|1:30 x", "|") {
		assert.True(t, math.IsNaN(Style{Form: Durations}.Number(text, '.')), text)
	}
}

func TestAColumnSuggestsItsStyle(t *testing.T) {
	for texts, want := range map[string]Style{
		"1.5 mm|2mm": {Unit: "mm"}, "300 K|280 K": {Unit: "K"}, "5m|7m": {Unit: "m"}, "5 min|7 min": {Unit: "min"},
		"300K|280K": {Form: Multiples}, "5m|7k": {Form: Multiples}, "1.2B|3B": {Form: Multiples},
		"41:03|09:10": {Form: Durations}, "3:45|14:10": {Form: Durations}, "2h|30m|45s": {Form: Durations},
		"09:15|17:40": {Form: Times}, "9:15 AM|5:40 PM": {Form: Times},
		"(5)|7-": {}, "12.000 km|3.500 km": {},
	} {
		assert.Equal(t, want, GuessStyle(slices.Values(strings.Split(texts, "|"))), texts)
	}
}

func TestDates(t *testing.T) {
	for want, texts := range map[string]string{
		"2021-04-05 22:53": "2021-04-05 22:53|2021/4/5 22:53:00|2021-04-05T22:53:00.000Z|2021-04-06T00:53:00+02:00|05.04.2021 22:53|" +
			"5/4/21 10:53 PM|5/4/2021, 10:53 p.m.|5 Apr 2021 22:53:00|April 5, 2021, 10:53 PM|2021-04-05-22:53:00|2021-04-05_22-53-00|" +
			"Monday, April 5th, 2021 at 10:53pm|Mon, 05 Apr 2021 22:53:00 GMT|Mon Apr  5 18:53:00 EDT 2021|05/Apr/2021:15:53:00 -0700|" +
			"20210405T225300Z|2021-04-05 22:53:00 +0000 UTC|Tue Apr 06 2021 00:53:00 GMT+0200 (CEST)|22:53 05.04.2021|05APR2021:22:53:00|" +
			"2021:04:05 22:53:00|05/04/2021 à 22h53|2021년 4월 5일 22:53",
		"2021-04-05 00:00": "5-Apr-21|05-04-21|05.04.21|5. April 2021|5 de abril de 2021|lundi 5 avril 2021|2021年4月5日|2021년 04월 05일|2021. 4. 5.|2021-W14|Mon 5/4/2021|2021-04-05 12 AM",
		"2021-04-01 00:00": "2021-04|2021년 4월|2021/4|04/2021|Apr-21|Apr '21|April 2021|2021 Apr|2021M04|2021Q2|2021-Q2|Q2 2021|Q2-21|2Q21|2nd quarter 2021",
		"2021-07-01 00:00": "2021H2|H2 2021|juil. 2021",
	} {
		instant, err := time.Parse("2006-01-02 15:04", want)
		require.NoError(t, err)
		for text := range strings.SplitSeq(texts, "|") {
			assert.Equal(t, float64(instant.Unix()), Convention{Order: DayFirst}.Instant(text), text)
		}
	}
	notDates := "2021-13|2021-02-30|2021Q5|2021Q0|2021-W60|1-2/2021|1 2 2021|2021:04|2021:04:05|1.2.3|10.0.0.1|555-1234|April|Apr 5|10:53|" +
		"2021-04-05 25:00|2021-04-05 13:00 PM|2021-04-05 x|-2021-04-05|2021-04-05-|5 jui 2021|2021-04-05 22:53 IST"
	for text := range strings.SplitSeq(notDates, "|") {
		assert.True(t, math.IsNaN(Convention{Order: DayFirst}.Instant(text)), text)
	}
	assert.Equal(t, Convention{}.Instant("2021-04-05 18:00"), SerialInstant(44291.75))
	assert.Equal(t, Convention{}.Instant("2021-04-05"), SerialInstant(20210405))
	assert.True(t, math.IsNaN(SerialInstant(2021)))
}

func TestDatesAgreeWithTheTimePackage(t *testing.T) {
	layouts := []string{
		time.RFC3339Nano, time.RFC1123Z, time.RubyDate, "2006/1/2 15:04:05.000Z07", "1/2/06 3:04:05 PM -0700", "2-Jan-06 15:04Z0700",
	}
	rapid.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 3600*rapid.IntRange(-12, 12).Draw(t, "zone"))
		layout := rapid.SampledFrom(layouts).Draw(t, "layout")
		text := time.Unix(rapid.Int64Range(0, 3e9).Draw(t, "seconds"), 25e7).In(zone).Format(layout)
		want, err := time.Parse(layout, text)
		require.NoError(t, err)
		require.Equal(t, float64(want.UnixMilli())/1e3, Convention{Order: MonthFirst}.Instant(text), text)
	})
}

func censusOf(texts ...string) *Census {
	var c Census
	for _, text := range texts {
		c.Add(text, 1)
	}
	return &c
}

func series(count int, layout string, at func(i int) time.Time) (texts []string) {
	for i := range count {
		texts = append(texts, at(i).Format(layout))
	}
	return texts
}

func TestTheOrderOfDayAndMonth(t *testing.T) {
	start := time.Date(2015, 1, 1, 0, 0, 0, 0, time.UTC)
	months := func(i int) time.Time { return start.AddDate(0, i, 0) }
	hours := func(i int) time.Time { return start.Add(time.Duration(i) * time.Hour) }
	for _, c := range []struct {
		texts  []string
		order  Order
		reason Reason
	}{
		{[]string{"2020-01-02", "Jan-10"}, Undecided, Unneeded},
		{[]string{"1/2/2020", "13/2/2020"}, DayFirst, Proved},
		{[]string{"1.2.2020", "2.13.2020"}, MonthFirst, Proved},
		{[]string{"99/12/31", "98/01/05"}, YearFirst, Proved},
		{[]string{"1/2/2020", "3/4/2020", "9/1/2021"}, MonthFirst, Guessed},
		{[]string{"01.07.2023"}, DayFirst, Guessed},
		{series(12, "02/01/2006", months), MonthFirst, Guessed},
		{series(14, "02/01/2006", months), DayFirst, EvenlySpaced},
		{series(40, "02/01/06", months), DayFirst, EvenlySpaced},
		{series(40, "01-02-2006", months), MonthFirst, EvenlySpaced},
		{slices.Delete(series(40, "2/1/2006", months), 5, 8), DayFirst, EvenlySpaced},
		{series(72, "02/01/2006 15:04", hours), DayFirst, EvenlySpaced},
		{series(90, "06/01/02", func(i int) time.Time { return start.AddDate(0, 0, i) }), YearFirst, EvenlySpaced},
		{series(60, "06/01/02", func(i int) time.Time { return start.AddDate(0, 0, i*i%367) }), YearFirst, Guessed},
	} {
		order, reason := censusOf(c.texts...).Order()
		assert.Equal(t, []any{c.order, c.reason}, []any{order, reason}, c.texts)
	}
}

func TestYearsOfTwoDigitsStayTogether(t *testing.T) {
	for _, span := range [][2]int{{1955, 1990}, {1940, 2020}, {1975, 2030}, {2000, 2050}} {
		var texts []string
		for year := span[0]; year <= span[1]; year++ {
			texts = append(texts, fmt.Sprintf("Jan-%02d", year%100))
		}
		c := Convention{FirstYear: censusOf(texts...).FirstYear(Undecided)}
		for i, text := range texts {
			assert.Equal(t, c.Instant(fmt.Sprint("Jan ", span[0]+i)), c.Instant(text), text)
		}
	}
}

func FuzzGrammars(f *testing.F) {
	for _, seed := range []string{"($1,2.5K)", "-1 days +23:00:00", "Mon, 05 Apr 2021 22:53:00 GMT+2 (x)", "20210405T225300", "Q1'21"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		require.False(t, math.IsInf(Convention{}.Instant(text), 0))
		require.False(t, math.IsInf(Style{Form: Multiples}.Number(text, ','), 0))
		require.True(t, GuessStyle(slices.Values([]string{text})).Form.IsValid())
	})
}
