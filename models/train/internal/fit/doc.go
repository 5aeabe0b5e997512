// Package fit is the training loop.
//
// [Open] settles the plan, compiles the step and takes up any checkpoint. Then
// [Session.Train] repeats, until the plan is done or something stops it:
//
//  1. Agree with the other ranks on whether to stop or to save.
//  2. If a checkpoint is due, copy the state into the snapshot.
//  3. Take a step. If its loss is finite, the snapshot is known to be good, and is written.
//  4. Now and then, and at the end of each epoch, measure the weights and copy the best.
//
// The batches depend only on the seed and the step, so training again from a
// checkpoint or from the snapshot gives the same bits. Resuming rests on that, and
// so does the search for the step at which a run diverged.
package fit
