package gpio_test

import (
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/chipmodel"
)

func TestLampGoesOutByItself(t *testing.T) {
	const pulse = 2 * ms
	changes := make(chan bool, 8)
	chip := new(chipmodel.Chip)
	lamp, err := gpio.OpenLamp(chip, "led")
	noError(t, err)
	chip.Changed = func() { changes <- chip.High("led") }
	began := time.Now()
	noError(t, lamp.Fire(pulse))
	if on, off := <-changes, !<-changes; !on || !off || time.Since(began) < pulse {
		t.Errorf("lit %v, dark again %v, after %v", on, off, time.Since(began))
	}
	noError(t, lamp.Close())
	wantReleased(t, chip)
	wantError(t, lamp.Fire(pulse), "closed")
}

func TestButtonThatBouncesCountsOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var down atomic.Bool
		chip := &chipmodel.Chip{Read: func(line string) (high, driven bool) { return false, line == "b" && down.Load() }}
		var seen []bool
		buttons, err := gpio.WatchButtons(chip, []string{"a", "b"}, func(button int, pressed bool) {
			if seen = append(seen, pressed); button != 1 {
				t.Errorf("button %d changed", button)
			}
		})
		noError(t, err)
		for _, pressed := range []bool{true, false} {
			for i := range 7 {
				down.Store(pressed == (i%2 == 0))
				time.Sleep(2100 * time.Microsecond)
			}
			time.Sleep(100 * ms)
		}
		noError(t, buttons.Close())
		if wantReleased(t, chip); !slices.Equal(seen, []bool{true, false}) {
			t.Errorf("changes %v, want one press and one release", seen)
		}
	})
}
