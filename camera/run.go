package camera

import "context"

// submit plans shots and, if all are accepted, applies them under the lock.
func (s *Sensor) submit(shots []Shot, apply func([]request)) error {
	requests, err := s.planAll(shots)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return s.err
	}
	apply(requests)
	if !s.started && len(shots) > 0 && s.info.Time.Paced() {
		s.started = true
		go s.run()
	}
	s.announce()
	return nil
}

// run steps a back end whose time passes by itself, until it fails or is closed.
func (s *Sensor) run() {
	select {
	case <-s.turn:
		for s.step() {
		}
		s.turn <- struct{}{}
	case <-s.life.Done():
	}
}

// step lets the back end answer one event, and reports whether it can go on. The caller holds the turn.
func (s *Sensor) step() bool {
	err := s.backend.Step(s.life, queue{s})
	if s.life.Err() != nil {
		err = ErrClosed
	}
	if err != nil {
		s.fail(err)
	}
	return err == nil
}

// await returns once done, which runs under the lock, is true. In virtual time nothing
// runs in the background: those who wait take turns to step the back end. A program
// with one goroutine thus sees the same frames on every run.
func (s *Sensor) await(ctx context.Context, done func() bool) error {
	for ctx.Err() == nil {
		s.mu.Lock()
		satisfied, err, changed := done(), s.err, s.changed
		busy := len(s.queued)+len(s.flying)+len(s.streamed) > 0
		s.mu.Unlock()
		if satisfied {
			return nil
		}
		if err != nil {
			return err
		}
		var turn chan struct{}
		if busy && !s.info.Time.Paced() {
			turn = s.turn
		}
		select {
		case <-turn:
			select {
			case <-changed: // another goroutine has stepped since we looked
			default:
				s.step()
			}
			s.turn <- struct{}{}
		case <-changed:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// announce wakes those who wait. The caller holds the lock.
func (s *Sensor) announce() {
	close(s.changed)
	s.changed = make(chan struct{})
}

// fail ends the pipeline, and returns every shot still under way as an invalid frame.
func (s *Sensor) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return
	}
	s.err, s.streamed = err, nil
	for len(s.queued) > 0 {
		s.launch()
	}
	for _, f := range s.flying {
		if !f.finished {
			f.Err, f.finished = err, true
		}
	}
	s.handOn()
}
