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

func TestClosingALampEndsItsPulse(t *testing.T) {
	chip := new(chipmodel.Chip)
	lamp, err := gpio.OpenLamp(chip, "led")
	noError(t, err)
	noError(t, lamp.Fire(time.Hour))
	dark := false
	chip.Changed = func() { dark = dark || !chip.High("led") }
	noError(t, lamp.Close())
	noError(t, lamp.Close())
	if wantReleased(t, chip); !dark {
		t.Error("the lamp was released while lit")
	}
}

func TestDevicesWithoutAChipAreRefused(t *testing.T) {
	_, errLamp := gpio.OpenLamp(nil, "led")
	_, errButtons := gpio.WatchButtons(nil, []string{"a"}, func(int, bool) {})
	_, errPlayer := new(gpio.Player).Blink(t.Context(), "led", 1, 1)
	for _, err := range []error{errLamp, errButtons, errPlayer, new(gpio.ICE40).Configure(t.Context(), someBitstream(1, 8))} {
		wantError(t, err, "no GPIO chip")
	}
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
