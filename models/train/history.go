package train

// Epoch is the record of one pass over the data, or of the part of one that ends a run.
type Epoch struct {
	Epoch, Step int // counting from 1
	TrainLoss   float64
	Test        *Metrics // nil without a test set
	Seconds     float64  // of training since the run began, over all resumes
}
