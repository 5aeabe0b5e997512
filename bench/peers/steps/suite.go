//go:build linux

package main

import "slices"

// A suite is a group of workloads with one table and one geometric mean.
type suite struct {
	name      string
	workloads []string
	peers     []string // nil means all
}

const gradientSuite = "float64"

var suites = []suite{
	{"standard", []string{"tiny", "mlp", "wide", "cnn", "gpt", "gru"}, nil},
	{"odd", []string{"odd-mlp", "odd-cnn", "odd-lstm"}, []string{eagerTorch}},
	{"architectures", []string{"resnet", "mobilenet", "unet", "vit", "attention", "lstm", "audio", "words"}, []string{eagerTorch}},
	{gradientSuite, []string{"curve", "peaks", "logistic", "mixture", "particles", "springs", "pendulum", "rosenbrock"}, []string{"jax"}},
}

// suiteOf returns the suite that has a workload, or else the zero suite.
func suiteOf(workload string) suite {
	for _, s := range suites {
		if slices.Contains(s.workloads, workload) {
			return s
		}
	}
	return suite{}
}

func (s suite) admits(p peer) bool {
	return p.name == rdcc.name || s.peers == nil || slices.Contains(s.peers, p.name)
}

// workloadNames lists what -workloads takes.
func workloadNames() (names []string) {
	for _, s := range suites {
		names = append(append(names, s.name), s.workloads...)
	}
	return names
}

// expandSuites replaces the name of each suite by its workloads.
func expandSuites(names []string) (workloads []string) {
	for _, name := range names {
		if i := slices.IndexFunc(suites, func(s suite) bool { return s.name == name }); i >= 0 {
			workloads = append(workloads, suites[i].workloads...)
		} else {
			workloads = append(workloads, name)
		}
	}
	return workloads
}
