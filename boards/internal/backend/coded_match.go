package backend

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/raster"
)

// readout is a frame that is in the sequencer's log, and whose buffer is awaited.
type readout struct {
	count int64
	at    time.Duration // of its first SEL, on the host's clock
	frame *camera.Frame // nil for a bubble
}

// tie relates the sequencer's ticks and frame counts to the host's time and the driver's sequence numbers.
type tie struct {
	timed, counted bool
	tick           addrgen.Ticks
	time           time.Duration
	count          int64
	sequence       uint32
}

// tolerance is how far a timestamp may lie from its log entry. No two frames are that close.
func (s *coded) tolerance() time.Duration { return s.bubble.FrameTime() / 4 }

// readClock ties the two clocks anew, which cancels their drift. A reading
// counts only if the host was not held up while it took it.
func (s *coded) readClock() error {
	const tries = 16
	for range tries {
		before := s.Clock.Now()
		status, err := s.Link.Status()
		if err != nil {
			return err
		}
		if took := s.Clock.Now() - before; took < s.tolerance() {
			s.tie.timed, s.tie.tick, s.tie.time = true, status.Tick, before+took/2
		}
		if s.tie.timed {
			return nil
		}
	}
	return fmt.Errorf("the sequencer takes over %v to answer, too long to tell these frames apart; raise the SPI clock", s.tolerance())
}

// readLog gives each frame that has begun to the play that was waiting for it.
func (s *coded) readLog(q camera.Queue) error {
	entries, err := s.Link.Frames()
	if len(entries) == 0 || err != nil && !errors.Is(err, gpio.ErrLogOverflow) {
		return err
	}
	if err := s.readClock(); err != nil {
		return err
	}
	for _, entry := range entries {
		r := readout{count: entry.Count, at: s.tie.time + s.Sensor.Clock.Duration(entry.Tick+s.Sensor.Timing().Setup-s.tie.tick)}
		r.frame = s.playOf(q, entry.Table)
		if gain, known := s.gain.latch(&s.device, r, s.bubble.FrameTime()); !known || gain != s.current.gain {
			lose(q, &r.frame, fmt.Errorf("%w: the gain was written after the sensor had latched it", camera.ErrLate))
		}
		s.readouts, s.logged = append(s.readouts, r), r.count+1
		s.edge = r.at - firstClose(s.current.schedule) + s.current.schedule.FrameTime()
	}
	return nil
}

// playOf returns the frame that waited for a table to be read out, or nil for a bubble or a spare repeat.
func (s *coded) playOf(q camera.Queue, table gpio.TableID) *camera.Frame {
	for len(s.plays) > 0 && s.plays[0].batch.First <= table {
		p := s.plays[0]
		s.plays, s.current = slices.Delete(s.plays, 0, 1), p.batch
		if table <= p.batch.Loop {
			return p.frame
		}
		lose(q, &p.frame, fmt.Errorf("%w: it is missing from the sequencer's log", camera.ErrUnmatched))
	}
	// The host is behind. A steady stream is owed these frames, if only to report their loss.
	if f := s.peek(q); f != nil && len(s.plays) == 0 && len(f.Shot.Actions) == 0 && s.repeats(batch{schedule: f.Schedule, gain: f.Gain, plain: true}) {
		s.held = nil
		return f
	}
	return nil
}

// receive finishes the frame whose buffer has come, and those before it, whose buffers never will.
func (s *coded) receive(q camera.Queue, event Event) {
	i, why := s.match(event)
	if i < 0 {
		return
	}
	for j := range i {
		lose(q, &s.readouts[j].frame, camera.ErrDropped)
	}
	r := s.readouts[i]
	s.readouts = slices.Delete(s.readouts, 0, i+1)
	if why == nil {
		s.starved = 0
		if event.Damaged {
			why = errDamaged
		}
	}
	if why != nil {
		lose(q, &r.frame, why)
	} else if f := r.frame; f != nil {
		if !s.FreeRunning {
			r.at = event.Time
		}
		q.Deliver(f, r.at-firstClose(f.Schedule), func(dst *raster.Raw) error { return s.read(dst, f.Schedule) })
	}
}

// match returns the index of a buffer's readout, or -1. The first buffer ties sequence numbers to frame
// counts by its timestamp. After that, number and timestamp must agree, or the match is in doubt.
func (s *coded) match(event Event) (i int, doubt error) {
	count := s.tie.count + int64(int32(event.Sequence-s.tie.sequence))
	if !s.tie.counted {
		count = 0
	}
	byNumber := slices.IndexFunc(s.readouts, func(r readout) bool { return r.count == count })
	byTime := slices.IndexFunc(s.readouts, func(r readout) bool { return (r.at - event.Time).Abs() <= s.tolerance() })
	if s.FreeRunning && (byTime != byNumber || byTime < 0 || byTime > s.completeAt(s.Clock.Now())) {
		byTime = s.completeAt(event.Time)
	}
	switch {
	case byTime < 0 && byNumber < 0 && s.tie.counted:
		// A repeated buffer, or one of a count that has run away. Either way, frames go on to be reported.
		s.tie.counted = false
		return -1, nil
	case byTime < 0:
		return max(byNumber, min(0, len(s.readouts)-1)), fmt.Errorf("%w: the sequencer began no frame at its timestamp", camera.ErrUnmatched)
	case (s.tie.counted || s.FreeRunning) && byNumber != byTime:
		i, doubt = byTime, fmt.Errorf("%w: its sequence number and its timestamp disagree", camera.ErrUnmatched)
	default:
		i = byTime
	}
	if i >= 0 {
		s.tie.counted, s.tie.count, s.tie.sequence = true, s.readouts[i].count, event.Sequence
	}
	return i, doubt
}

// completeAt returns the index of the newest readout that had ended by a time, or -1. A receiver
// that does not see frames start stamps each when it has arrived, so that is the frame it stamped.
func (s *coded) completeAt(t time.Duration) int {
	length := s.bubble.Duration(s.Sensor.Timing().Line * addrgen.Ticks(len(s.bubble.Rows)))
	i := len(s.readouts) - 1
	for i >= 0 && s.readouts[i].at+length > t+s.tolerance() {
		i--
	}
	return i
}
