// Package zoo holds ready-made models, by the names that the rdcc command takes.
//
// Each is a short file in the language of package lang, whose first line says
// what it is for. It adapts to the data, and has default shapes for when there is none.
package zoo
