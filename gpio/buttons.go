package gpio

import (
	"errors"
	"sync"
	"time"
)

// Buttons watches switches that join their lines to ground.
type Buttons struct {
	lines Lines
	stop  chan struct{}
	done  chan error
	close func() error
}

const (
	buttonPoll = 5 * time.Millisecond
	// bouncePolls is how long a button is ignored after a change, while its contacts settle.
	bouncePolls = 4
)

// WatchButtons calls changed, from a goroutine of its own, within 5 ms of each press and release.
// Buttons are numbered as their lines are given. One that is down from the start counts as a press.
func WatchButtons(chip Chip, lines []string, changed func(button int, pressed bool)) (*Buttons, error) {
	if changed == nil {
		return nil, errors.New("buttons need a function to call")
	}
	claimed, err := claim(chip, nil, lines)
	if err != nil {
		return nil, err
	}
	b := &Buttons{lines: claimed, stop: make(chan struct{}), done: make(chan error, 1)}
	b.close = sync.OnceValue(func() error {
		close(b.stop)
		return errors.Join(<-b.done, claimed.Close())
	})
	go func() { b.done <- b.poll(len(lines), changed) }()
	return b, nil
}

func (b *Buttons) poll(count int, changed func(button int, pressed bool)) error {
	pressed, settling := make([]bool, count), make([]int, count)
	ticker := time.NewTicker(buttonPoll)
	defer ticker.Stop()
	for {
		levels, err := b.lines.Get()
		if err != nil {
			return err
		}
		for i := range count {
			if down := levels>>i&1 == 0; settling[i] > 0 {
				settling[i]--
			} else if down != pressed[i] {
				pressed[i], settling[i] = down, bouncePolls
				changed(i, down)
			}
		}
		select {
		case <-b.stop:
			return nil
		case <-ticker.C:
		}
	}
}

// Close stops watching. It returns the error that ended the watch early, if one did.
func (b *Buttons) Close() error { return b.close() }
