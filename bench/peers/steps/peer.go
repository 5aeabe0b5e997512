//go:build linux

package main

import (
	"cmp"
	"embed"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

//go:embed programs/*.py programs/frameworks.txt
var programs embed.FS

const module = "github.com/rdcc/rdcc"

// A peer is a framework, and the ways to run it that may be its fastest.
type peer struct {
	name, title string
	program     string // a Python script, or else a folder of serve
	gradients   string // the Python script for the float64 suite
	environment []string
	// settings lists the alternatives for a workload, or else for "". Each gets a server.
	settings map[string][]string
	// placesThreads is false if the peer cannot bind its own threads to cores.
	// It then runs both free and bound from outside.
	placesThreads bool
}

var (
	// Without these glibc returns large buffers to the system, and faults them in again each step.
	keepMemory   = []string{"MALLOC_TRIM_THRESHOLD_=1073741824", "MALLOC_MMAP_THRESHOLD_=33554432"}
	openMP       = append([]string{"OMP_PROC_BIND=true", "OMP_WAIT_POLICY=active"}, keepMemory...)
	collectLater = []string{"GOGC=800"}
)

var rdcc = peer{name: "rdcc", title: "rdcc", program: "rdcc", placesThreads: true}

const eagerTorch = "torch"

var layouts = []string{"", "channels-last"}

var peers = []peer{
	{
		name: eagerTorch, title: "PyTorch", program: "steps_torch.py", environment: openMP, placesThreads: true,
		settings: map[string][]string{
			"cnn": layouts, "odd-cnn": layouts, "resnet": layouts, "mobilenet": layouts, "unet": layouts, "audio": layouts,
			"words": {"", "bag"},
		},
	},
	{
		name: "compile", title: "torch.compile", program: "steps_torch.py", environment: openMP, placesThreads: true,
		settings: map[string][]string{
			"":    {"compiled", "compiled whole-step"},
			"cnn": {"compiled channels-last", "compiled whole-step channels-last"},
		},
	},
	{
		name: "jax", title: "JAX", program: "steps_jax.py", gradients: "gradients_jax.py",
		environment: append([]string{"JAX_PLATFORMS=cpu"}, keepMemory...),
		settings:    map[string][]string{"cnn": {"", "pool-by-reshape"}, "gru": {"", "unrolled"}, "pendulum": {"", "unrolled"}},
	},
	{
		name: "gomlx", title: "GoMLX", program: "gomlx", environment: collectLater,
		// With operations in parallel, the recurrent graph can deadlock on two threads.
		settings: map[string][]string{"": {"", "packgemm"}, "gru": {"ops_sequential", "ops_sequential packgemm"}},
	},
	{name: "gorgonia", title: "Gorgonia", program: "gorgonia", environment: collectLater},
}

func peerNames() (names []string) {
	for _, p := range peers {
		names = append(names, p.name)
	}
	return names
}

func (p peer) isPython() bool { return strings.HasSuffix(p.program, ".py") }

func (p peer) alternatives(workload string) []string {
	for _, key := range []string{workload, ""} {
		if settings, ok := p.settings[key]; ok {
			return settings
		}
	}
	return []string{""}
}

func (o *options) command(p peer, workload, settings string) *exec.Cmd {
	args := append([]string{workload, strconv.Itoa(o.threads)}, strings.Fields(settings)...)
	command := exec.Command(o.cache.Path("serve-"+p.program), args...)
	if p.isPython() {
		python := cmp.Or(o.python, o.cache.Path("frameworks", "bin", "python"))
		script := p.program
		if suiteOf(workload).name == gradientSuite {
			script = p.gradients
		}
		command = exec.Command(python, append([]string{o.cache.Path("programs", script)}, args...)...)
	}
	command.Env = append(slices.Concat(os.Environ(), p.environment),
		"TORCHINDUCTOR_CACHE_DIR="+o.cache.Path("inductor"), "TORCHINDUCTOR_COMPILE_THREADS=1")
	return command
}

func (o *options) installAll(chosen []peer) error {
	if err := o.cache.Copy(programs); err != nil {
		return err
	}
	if o.python == "" && slices.ContainsFunc(chosen, peer.isPython) {
		fmt.Fprintln(os.Stderr, "installing PyTorch and JAX")
		if err := o.cache.PythonWithDependencies("python3", "frameworks", "programs/frameworks.txt"); err != nil {
			return err
		}
	}
	for _, p := range chosen {
		if p.isPython() {
			continue
		}
		fmt.Fprintln(os.Stderr, "building", p.title)
		var environment []string
		if p.name == "gomlx" {
			environment = []string{"GOEXPERIMENT=simd"} // for its AVX-512 kernels
		}
		if err := o.cache.Go("serve-"+p.program, module+"/bench/peers/steps/serve/"+p.program, environment...); err != nil {
			return err
		}
	}
	if o.profile {
		return nil
	}
	return o.cache.RdccTest(peakProgram, "./runtime/internal/gemm")
}
