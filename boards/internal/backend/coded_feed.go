package backend

import (
	"errors"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
)

// feed tops up the sequencer's queue, and sets the gain for the frame that a write would reach.
func (s *coded) feed(q camera.Queue) error {
	for len(s.plays) < s.depth && !s.stuck {
		added, err := s.addPlay(q)
		if err != nil {
			return err
		}
		if !added {
			break
		}
	}
	if i := s.Delays[Gain] - 1; i < len(s.plays) && s.logged > 0 {
		return s.gain.set(&s.device, s.plays[i].batch.gain, s.logged-1)
	}
	return nil
}

// addPlay queues the next frame or a bubble, unless that has to wait.
func (s *coded) addPlay(q camera.Queue) (bool, error) {
	f := s.peek(q)
	next := batch{schedule: s.bubble, gain: s.gain.value(), plain: true}
	var cues addrgen.Cues
	switch {
	case f == nil || s.windowOf(f) != s.window:
		f = nil
	case f.Gain != s.gain.value() && s.logged == 0 && len(s.plays) < s.Delays[Gain]:
		f = nil // no write can reach this frame
	default:
		if wait := s.actionWait(f); wait > 0 {
			long, err := s.shortestShot(wait + 2*s.bubble.FrameTime())
			if err != nil {
				return false, err
			}
			f, next.schedule = nil, long
			break
		}
		cues = cuesOf(f.Shot, f.Schedule)
		next = batch{schedule: f.Schedule, gain: f.Gain, plain: len(cues.Strobes) == 0}
	}

	switch owed := s.expected() - s.certain(); {
	case s.repeats(next):
	case owed > 0:
		return false, nil // a new batch would cut short the repeats that are counted on
	case owed < 0:
		f = nil // a repeat has begun already
	default:
		if queued, err := s.queue(next, cues); !queued {
			return false, err
		}
	}
	s.plays = append(s.plays, play{s.last, f})
	if f != nil {
		s.held = nil
		q.Expect(f, s.horizon()-f.Schedule.FrameTime())
	}
	return true, nil
}

// horizon returns when the period of the last play will end.
func (s *coded) horizon() time.Duration {
	end, before := s.edge, s.current
	for _, p := range s.plays {
		if p.batch != before {
			end += p.batch.schedule.Duration(p.batch.Delays[0])
		}
		end, before = end+p.batch.schedule.FrameTime(), p.batch
	}
	return end
}

// actionWait returns by how much a frame's first action would be late if the frame were queued now.
func (s *coded) actionWait(f *camera.Frame) time.Duration {
	due, found := actionsDue(f)
	if !found {
		return 0
	}
	if s.last == nil {
		return -due
	}
	return s.Clock.Now() - (s.horizon() + due)
}

// repeats reports whether the last table can simply loop. That saves an upload for each frame of
// a steady stream, but then the next change is known only one frame ahead: too late for a slow gain.
func (s *coded) repeats(next batch) bool {
	return s.last != nil && next.plain && s.last.plain && next.schedule == s.last.schedule && next.gain == s.last.gain &&
		(s.Registers == nil || s.Delays[Gain] == 1)
}

// queue uploads a batch, if there is room.
func (s *coded) queue(next batch, cues addrgen.Cues) (bool, error) {
	if err := s.table.Encode(next.schedule, cues); err != nil {
		return false, err
	}
	next.words = len(s.table.Words())
	var err error
	switch next.Queued, err = s.Link.Queue(&s.table); {
	case errors.Is(err, gpio.ErrQueueFull) && s.last != nil:
		return false, nil
	case err != nil && s.last != nil && 2*(s.last.words+next.words)+bridgeOverhead >= s.Link.Gateware().Memory:
		// Two tables and the bridge between them do not fit, but Plan saw that a start from cold does.
		s.stuck = true
		return false, nil
	case err != nil:
		return false, err
	}
	if s.last == nil {
		s.edge = s.Clock.Now()
	}
	s.last = &next
	return true, nil
}

// bridgeOverhead is more than the words that a bridge has beyond those of its two tables.
const bridgeOverhead = 32

// expected counts the plays of the last batch.
func (s *coded) expected() (n int) {
	for _, p := range s.plays {
		if p.batch == s.last {
			n++
		}
	}
	return n
}

// certain returns how many more frames the last batch will make even if another is queued now: its
// first, or the repeat that is under way if a frame's readout begins only in the next frame's period.
func (s *coded) certain() int {
	if s.last != nil && (s.last != s.current || firstClose(s.last.schedule) >= s.last.schedule.FrameTime()) {
		return 1
	}
	return 0
}

func firstClose(s *addrgen.Schedule) time.Duration {
	return camera.Action{From: camera.FirstClose}.Time(s)
}
