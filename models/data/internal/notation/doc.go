// Package notation reads the text of one cell as a number, a date, a boolean or
// a missing value. What one cell cannot show, such as the decimal mark or the
// order of day and month, is a parameter that the whole column decides.
//
// Text that is not of the wanted kind gives NaN.
//
// The grammars are written here because time.Parse and the libraries that guess
// its layouts judge one string at a time, and know neither quarters nor months
// in other languages.
package notation
