// Package train fits a network to a data set, and saves, resumes and loads the result.
//
// [Fit] is deterministic: the seed fixes the first weights, and the seed and
// the epoch's number fix the order of that epoch's rows. Text is read in windows
// whose offsets are fixed by the seed and the step, and an epoch is as many
// windows as would cover it. [Run.Continue] trains further, and [Run.Generate]
// samples a text model.
//
// Given a folder, training saves model.safetensors there every few seconds, and
// [Options.Resume] goes on from it to the very weights that an undisturbed run
// would have had. That one file is enough for [Load]. Its format is described
// in docs/checkpoints.md.
//
// A run that diverges keeps its best weights, and [Run.Unfinished] tells a loaded
// run that was cut short from one that ended as planned.
//
// [Options.Ranks] divides training among several processes, such as those that
// package mpi joins.
package train
