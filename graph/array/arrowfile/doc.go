// Package arrowfile reads Arrow IPC data that may be truncated or damaged.
//
// Arrow's own reader allocates whatever sizes a file declares, and returns
// arrays whose offsets nobody has checked. [Read] first compares every declared
// size with the bytes that are there, then lets Arrow decode, then checks the
// arrays, so that every value in them can be read without a panic.
package arrowfile
