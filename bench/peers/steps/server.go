//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

// A server is a running implementation of a workload. It is stopped between
// bursts, so its threads may spin during one and still take nothing from others.
type server struct {
	serve.Hello
	command    *exec.Cmd
	requests   io.Writer
	answers    *json.Decoder
	complaints bytes.Buffer
	limit      time.Duration
}

// start returns once the server has compiled its step.
func start(command *exec.Cmd, limit time.Duration) (s *server, err error) {
	s = &server{command: command, limit: limit}
	command.Stderr, command.WaitDelay = &s.complaints, time.Second
	// A stopped process would never notice that its input had closed.
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if s.requests, err = command.StdinPipe(); err != nil {
		return nil, err
	}
	answers, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	s.answers = json.NewDecoder(answers)
	if err := command.Start(); err != nil {
		return nil, err
	}
	return s, s.await(&s.Hello)
}

func (s *server) burst(length time.Duration) (b serve.Burst, err error) {
	_ = s.command.Process.Signal(syscall.SIGCONT) // await says why a server has gone
	fmt.Fprintln(s.requests, length.Seconds())
	err = s.await(&b)
	return b, err
}

// await reads an answer and stops the server. On an error the server has ended.
func (s *server) await(answer any) error {
	timer := time.AfterFunc(s.limit, func() { _ = s.command.Process.Kill() })
	err := s.answers.Decode(answer)
	inTime := timer.Stop()
	if err == nil {
		return s.command.Process.Signal(syscall.SIGSTOP)
	}
	s.close()
	if !inTime {
		return fmt.Errorf("no answer in %v", s.limit)
	}
	if text := strings.TrimSpace(s.complaints.String()); text != "" {
		return fmt.Errorf("%s", text[strings.LastIndexByte(text, '\n')+1:])
	}
	return fmt.Errorf("no answer: %w (%v)", err, s.command.ProcessState)
}

func (s *server) close() {
	_ = s.command.Process.Kill() // it may have ended already
	_ = s.command.Wait()
}
