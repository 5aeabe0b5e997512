package notation

import (
	"strings"
	"sync"
)

// The names of months and weekdays in English, German, French, Spanish, Italian, Portuguese and Dutch.
var (
	monthNames = [12]string{
		"january januar jänner janvier enero gennaio janeiro januari",
		"february februar février fevrier febrero febbraio fevereiro februari",
		"march märz maerz mrz mars marzo março maart mrt",
		"april avril abril aprile",
		"may mai mayo maggio maio mei",
		"june juni juin junio giugno junho",
		"july juli juillet julio luglio julho",
		"august août aout agosto augustus",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december dezember décembre diciembre dicembre dezembro",
	}
	weekdayNames = `monday tuesday wednesday thursday friday saturday sunday
		montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so
		lundi mardi mercredi jeudi vendredi samedi dimanche
		lunes martes miércoles jueves viernes sábado domingo
		lunedì martedì mercoledì giovedì venerdì sabato domenica
		segunda terça quarta quinta sexta feira
		maandag dinsdag woensdag donderdag vrijdag zaterdag zondag`
	// fillers join the fields of a date, and say nothing.
	fillers = "t at of the st nd rd th er de del um uhr à fy"
	// units follow the numbers of a date in Chinese, Japanese and Korean.
	units = "年 月 日 년 월 일"
)

// A dateWord of the kind none is passed over.
type dateWord struct {
	kind   fieldKind
	month  int
	isUnit bool
}

// dateWords has each name cut short at every length from three letters, unless two months begin so.
var dateWords = sync.OnceValue(func() map[string]dateWord {
	words := map[string]dateWord{}
	for name := range strings.FieldsSeq(weekdayNames) {
		for _, start := range abbreviations(name) {
			words[start] = dateWord{}
		}
	}
	var shared []string
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			for _, start := range abbreviations(name) {
				if other := words[start].month; other != 0 && other != i+1 {
					shared = append(shared, start)
				}
				words[start] = dateWord{kind: monthName, month: i + 1}
			}
		}
	}
	for _, start := range shared {
		delete(words, start)
	}
	for filler := range strings.FieldsSeq(fillers) {
		words[filler] = dateWord{}
	}
	for unit := range strings.FieldsSeq(units) {
		words[unit] = dateWord{isUnit: true}
	}
	for kind, marks := range map[fieldKind]string{monthMark: "m", quarterMark: "q qtr quarter", halfYearMark: "h", weekMark: "w wk week kw"} {
		for mark := range strings.FieldsSeq(marks) {
			words[mark] = dateWord{kind: kind}
		}
	}
	return words
})

// abbreviations includes the name itself.
func abbreviations(name string) (starts []string) {
	letters := []rune(name)
	for length := min(3, len(letters)); length <= len(letters); length++ {
		starts = append(starts, string(letters[:length]))
	}
	return starts
}
