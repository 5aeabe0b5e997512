// Package lang reads models written in the .rdc language.
//
//	model = flatten ; dense(256) ; relu ; dense(outputs)
//
// [Parse] checks a file's grammar and names. [Program.Network] makes it a
// [models.Layer], whose sizes [models.New] infers. A mistake found at either
// time is an [*Error]. docs/language.md is the reference.
package lang
