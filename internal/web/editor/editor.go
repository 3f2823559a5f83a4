package editor

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	patience = 2 * time.Minute // for one scheme
	// backlog is more events than a run has, so that it never waits for its reader.
	backlog = 64
)

// Editor runs schemes, one at a time.
type Editor struct {
	program string
	scene   []string
	turn    chan struct{}
}

// New returns an editor that runs the rowcam at the path program. Scene holds the
// arguments of rowcam simulate that choose the scene, with any path absolute.
func New(program string, scene []string) *Editor {
	return &Editor{program: program, scene: scene, turn: make(chan struct{}, 1)}
}

// Run starts a scheme, or refuses it. Read the channel until it closes; by then
// the run has left no process and no file behind. Ending ctx cuts it short.
func (e *Editor) Run(ctx context.Context, s Scheme) (<-chan Event, error) {
	p, err := s.plan()
	if err != nil {
		return nil, err
	}
	j := &job{Editor: e, plan: p, events: make(chan Event, backlog)}
	go func() {
		defer close(j.events)
		if err := j.run(ctx); err != nil {
			j.events <- Event{Error: err.Error()}
		} else {
			j.events <- Event{Done: true}
		}
	}()
	return j.events, nil
}

// job is one run. After an error its steps do nothing.
type job struct {
	*Editor
	plan
	ctx    context.Context
	dir    string
	events chan Event
	err    error
}

func (j *job) run(ctx context.Context) (err error) {
	select {
	case j.turn <- struct{}{}:
		defer func() { <-j.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if j.dir, err = os.MkdirTemp("", "rowcam-"); err != nil {
		return fmt.Errorf("the simulator needs a folder to work in; set TMPDIR: %w", err)
	}
	var cancel context.CancelFunc
	j.ctx, cancel = context.WithTimeoutCause(ctx, patience,
		fmt.Errorf("stopped after %v; choose a smaller size or live quality, or run the commands yourself", patience))
	defer cancel()
	j.script()
	return errors.Join(j.err, os.RemoveAll(j.dir))
}

// rowcam runs one command, and passes on its warnings.
func (j *job) rowcam(args []string) {
	if j.err != nil {
		return
	}
	j.events <- Event{Command: commandLine(args)}
	var stderr strings.Builder
	cmd := exec.CommandContext(j.ctx, j.program, args...)
	cmd.Dir, cmd.Stderr = j.dir, &stderr
	err := runPolitely(cmd)
	message := strings.TrimSpace(strings.NewReplacer("rowcam: warning: ", "", "rowcam: ", "").Replace(stderr.String()))
	switch {
	case j.ctx.Err() != nil:
		j.err = context.Cause(j.ctx)
	case err != nil && message == "":
		j.err = fmt.Errorf("rowcam %s: %w", args[0], err)
	case err != nil:
		j.err = errors.New(message)
	case message != "":
		j.events <- Event{Warning: message}
	}
}

// show sends a file that a command has written.
func (j *job) show(name string) {
	if j.err != nil {
		return
	}
	file := &File{Name: name}
	if file.Data, j.err = os.ReadFile(filepath.Join(j.dir, name)); j.err == nil {
		j.events <- Event{File: file}
	}
}
