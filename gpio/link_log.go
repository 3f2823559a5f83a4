package gpio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/protocol"
)

// LoggedFrame is the sequencer's record of one readout.
type LoggedFrame struct {
	Count int64 // from 0 after a Stop
	Table TableID
	Tick  addrgen.Ticks // when the sync rose: one set-up time before the first row closed
}

// frames returns the latest status's frame count, carried beyond 32 bits.
func (l *Link) frames() int64 { return l.nextFrame + int64(l.status.Frames-uint32(l.nextFrame)) }

// Frames returns the frames whose readout has begun since the last call. The sequencer keeps
// the newest 256; if older ones were lost, it returns the rest together with ErrLogOverflow.
func (l *Link) Frames() ([]LoggedFrame, error) {
	if err := l.poll(); err != nil || l.frames() == l.nextFrame {
		return nil, err
	}
	end := l.frames()
	var frames []LoggedFrame
	for count := max(l.nextFrame, end-protocol.LogEntries); count < end; {
		n := min(int(end-count), l.maxCount/2)
		words, err := l.query(protocol.Header{Command: protocol.CmdLog, Argument: uint32(count), Count: 2 * n})
		if err != nil {
			return nil, err
		}
		for pair := range slices.Chunk(words, 2) {
			entry := protocol.ParseEntry([2]uint32(pair))
			frames = append(frames, LoggedFrame{
				Count: count,
				Table: l.nextTable + TableID(int16(entry.Table-uint16(l.nextTable))),
				Tick:  l.tick - ticksBetween(entry.Tick, l.status.Tick),
			})
			count++
		}
	}

	// The log went on while it was read, and may have overwritten its oldest entries.
	if err := l.poll(); err != nil {
		return nil, err
	}
	oldest := l.frames() - protocol.LogEntries
	frames = slices.DeleteFunc(frames, func(f LoggedFrame) bool { return f.Count < oldest })
	lost := end - l.nextFrame - int64(len(frames))
	l.nextFrame = end
	if lost > 0 {
		return frames, fmt.Errorf("%w: %d frames went unread; read it at least every %d frames", ErrLogOverflow, lost, protocol.LogEntries)
	}
	return frames, nil
}

// WaitFrames is Frames, but waits until there is at least one.
func (l *Link) WaitFrames(ctx context.Context, timeout time.Duration) (frames []LoggedFrame, err error) {
	err = l.await(ctx, timeout, "a frame", func() (bool, error) {
		frames, err = l.Frames()
		return len(frames) > 0, err
	})
	return frames, err
}

// Finish lets all queued frames end, and waits until the pins are idle. The log stays readable.
func (l *Link) Finish(ctx context.Context, timeout time.Duration) error {
	return l.await(ctx, timeout, "the last frame to end", func() (bool, error) {
		if l.last != nil || l.foreign {
			if _, err := l.Queue(nil); !errors.Is(err, ErrQueueFull) {
				return false, err
			}
			return false, nil
		}
		err := l.poll()
		return l.status.Batches == 0 || l.status.Table == uint16(l.nextTable-1), err
	})
}

// await polls until something is done.
func (l *Link) await(ctx context.Context, timeout time.Duration, what string, done func() (bool, error)) error {
	const interval = time.Millisecond
	for waited := time.Duration(0); ; waited += interval {
		if ok, err := done(); ok || err != nil {
			return err
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case waited < timeout:
			l.Sleep(interval)
		case l.status.Waiting:
			return fmt.Errorf("%w after %v waiting for %s: the sequencer waits for its trigger", ErrTimeout, timeout, what)
		case l.status.Batches == 0:
			return fmt.Errorf("%w after %v waiting for %s: the sequencer has no table", ErrTimeout, timeout, what)
		default:
			return fmt.Errorf("%w after %v waiting for %s", ErrTimeout, timeout, what)
		}
	}
}
