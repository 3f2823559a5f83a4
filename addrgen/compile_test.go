package addrgen_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

// eachRandomSchedule compiles random shots, with one Compiler so that stale memory would show.
func eachRandomSchedule(t *testing.T, count int, check func(addrgen.Shot, *addrgen.Schedule) error) {
	t.Helper()
	var compiler addrgen.Compiler
	var s addrgen.Schedule
	for seed := range uint64(count) {
		sensor, shot := testtool.RandomShot(rand.New(rand.NewPCG(seed, 2)))
		err := compiler.Compile(&s, sensor, shot)
		if err == nil {
			err = check(shot, &s)
		}
		if err != nil {
			t.Fatalf("seed %d: %v\n%+v\n%+v", seed, err, sensor, shot)
		}
	}
}

func TestRandomShotsCompileToLegalSchedules(t *testing.T) {
	eachRandomSchedule(t, 4000, func(shot addrgen.Shot, s *addrgen.Schedule) error {
		for row, r := range s.Rows {
			if r.Slot != shot.Order[row] {
				return fmt.Errorf("row %d is in slot %d", row, r.Slot)
			}
		}
		if shot.FrameTime != 0 && s.FrameTime() != shot.FrameTime {
			return fmt.Errorf("the frame time is %v", s.FrameTime())
		}
		if err := s.Validate(); err != nil {
			return err
		}
		return testtool.Legal(s)
	})
}

func TestNoShorterPeriodIsLegal(t *testing.T) {
	eachRandomSchedule(t, 150, func(shot addrgen.Shot, s *addrgen.Schedule) error {
		if shot.FrameTime != 0 {
			return nil
		}
		line, step := s.Sensor.Timing().Line, addrgen.Ticks(1)
		if s.Sensor.Control == addrgen.SharedBus {
			step = line
		}
		shorter := s.Clone()
		for shorter.Period -= step; shorter.Period >= line*addrgen.Ticks(len(s.Rows)); shorter.Period -= step {
			if testtool.Legal(shorter) == nil {
				return fmt.Errorf("the period is %d, but %d is legal", s.Period, shorter.Period)
			}
		}
		return nil
	})
}

// TestValidateAgreesWithTheOracle nudges legal schedules, which often makes them illegal.
func TestValidateAgreesWithTheOracle(t *testing.T) {
	rng, illegal := rand.New(rand.NewPCG(3, 3)), 0
	eachRandomSchedule(t, 1500, func(_ addrgen.Shot, s *addrgen.Schedule) error {
		if s.Sensor.Control == addrgen.SharedBus {
			return nil // Validate also holds resets to the line grid where no SEL is near
		}
		r, nudge := &s.Rows[rng.IntN(len(s.Rows))], addrgen.Ticks(rng.IntN(21)-10)
		r.Reset, r.Open, s.Period = r.Reset+nudge, r.Open+nudge, s.Period-addrgen.Ticks(rng.IntN(3)/2)
		ours, oracle := s.Validate(), testtool.Legal(s)
		if oracle != nil {
			illegal++
		}
		// A period short of the readout by less than SEL's slack collides with nothing, but is refused.
		if (ours == nil) != (oracle == nil) && s.Period >= s.Sensor.Timing().Line*addrgen.Ticks(len(s.Rows)) {
			return fmt.Errorf("Validate says %v, the oracle %v", ours, oracle) //nolint:errorlint // either may be nil
		}
		return nil
	})
	if illegal < 300 {
		t.Errorf("only %d schedules became illegal", illegal)
	}
}

// TestWorstErrorIsTheLeastPossible tries every placement of a few resets that is better than the compiler's.
func TestWorstErrorIsTheLeastPossible(t *testing.T) {
	rng, moved := rand.New(rand.NewPCG(4, 4)), 0
	for range 300 {
		sensor := testtool.Sensor(1, 4)
		sensor.Clock, sensor.Setup, sensor.Hold, sensor.ResetTime, sensor.SelectTime, sensor.LineTime = 1e9, 1, 1, 2, 3, 14
		if rng.IntN(2) == 0 {
			sensor.Control = addrgen.SharedBus
		}
		// Each reset wants to be near the others.
		shot := addrgen.Shot{}
		for row := range 4 {
			shot.Exposures = append(shot.Exposures, time.Duration(14*row+66+rng.IntN(12)))
		}
		s, err := addrgen.Compile(sensor, shot)
		if err != nil {
			t.Fatal(err)
		}
		worst := addrgen.Ticks(s.WorstError())
		if worst > 0 {
			moved++
		}
		if canPlace(s, nil, worst-1) || !canPlace(s, nil, worst) {
			t.Fatalf("%+v on %s: the worst error is %d, which is not the least", shot, sensor.Control, worst)
		}
	}
	if moved < 200 {
		t.Errorf("only %d shots had collisions", moved)
	}
}

// canPlace reports whether the resets after those placed fit within a tolerance, in any order.
func canPlace(s *addrgen.Schedule, placed []addrgen.Ticks, tolerance addrgen.Ticks) bool {
	if len(placed) == len(s.Rows) {
		return true
	}
	t, r := s.Sensor.Timing(), s.Rows[len(placed)]
	want := r.Close - addrgen.Ticks(r.Asked) - t.Reset
	for at := want - tolerance; at <= want+tolerance; at++ {
		intoLine := (at - r.Close + 100*t.Line) % t.Line
		busy := s.Sensor.Control == addrgen.SharedBus && (intoLine-t.Setup < t.Select+t.Hold || intoLine+t.Reset+t.Hold > t.Line-t.Setup)
		collides := slices.ContainsFunc(placed, func(other addrgen.Ticks) bool { return max(at-other, other-at) < t.Reset+t.Hold+t.Setup })
		if !busy && !collides && canPlace(s, append(placed, at), tolerance) {
			return true
		}
	}
	return false
}

func TestOnlyCollidingResetsMove(t *testing.T) {
	const us = time.Microsecond
	s := testtool.Compile(t, testtool.Sensor(1, 4), "rolling", 500*us, 520*us, 100*us, 300*us)
	// Rows 0 and 1 want the same instant, and share the 2.4 µs that they need between them.
	for row, want := range []time.Duration{501200, 518800, 100 * us, 300 * us} {
		if got := s.Exposure(row); got != want {
			t.Errorf("row %d is exposed for %v, want %v", row, got, want)
		}
	}
}

func TestFramesOverlap(t *testing.T) {
	s := testtool.Compile(t, testtool.Sensor(1, 1080), "staggered:3", time.Millisecond, 2*time.Millisecond, 8*time.Millisecond)
	if readout := 1080 * 20 * time.Microsecond; s.FrameTime() > readout+20*time.Microsecond {
		t.Errorf("a frame takes %v, though its readout takes %v", s.FrameTime(), readout)
	}
}

func TestATightFrameTimeMovesResets(t *testing.T) {
	sensor, shot := testtool.Sensor(1, 500), addrgen.Shot{Exposures: randomExposures(500)}
	free, err := addrgen.Compile(sensor, shot)
	if err != nil {
		t.Fatal(err)
	}
	shot.FrameTime = 10100 * time.Microsecond
	tight, err := addrgen.Compile(sensor, shot)
	if err != nil {
		t.Fatal(err)
	}
	if err := testtool.Legal(tight); err != nil {
		t.Error(err)
	}
	if free.FrameTime() < 12*time.Millisecond || tight.FrameTime() != shot.FrameTime || tight.WorstError() > 3*sensor.ResetTime {
		t.Errorf("free: %v; tight: %v with an error of %v", free.FrameTime(), tight.FrameTime(), tight.WorstError())
	}
}

func TestMidAlignmentGivesEachBayerRowItsOwnExposure(t *testing.T) {
	sensor := testtool.Sensor(2, 30)
	sensor.Mosaic = raster.GRBG
	order, _ := addrgen.ParseOrder("random:4", sensor)
	s, err := addrgen.Compile(sensor, addrgen.Shot{Order: order, Exposures: []time.Duration{time.Millisecond}, Align: addrgen.AlignMid})
	if err != nil {
		t.Fatal(err)
	}
	for row, r := range s.Rows {
		if s.Middle(row) != s.Middle(0) || s.Exposure(row) != time.Millisecond+2*time.Duration(r.Slot)*sensor.LineTime {
			t.Errorf("row %d in slot %d: %v around %v", row, r.Slot, s.Exposure(row), s.Middle(row))
		}
	}
}

func ordinarySensor() addrgen.Sensor {
	const line = 18904 * time.Nanosecond
	return addrgen.Sensor{
		Name: "stock", Width: 8, Height: 100, Bits: 10, Mosaic: raster.RGGB, Control: addrgen.OneExposure, Clock: 1e9,
		LineTime: line, MinExposure: 4 * line, MaxExposure: time.Second, ExposureStep: line, FrameMargin: 4 * line,
	}
}

func TestOrdinarySensorsCountInLines(t *testing.T) {
	sensor := ordinarySensor()
	s := testtool.Compile(t, sensor, "rolling", 10*time.Millisecond)
	if s.Exposure(7) != 529*sensor.LineTime || s.FrameTime() != 533*sensor.LineTime || s.Middle(7)-s.Middle(0) != 7*sensor.LineTime {
		t.Errorf("exposure %v, frame time %v", s.Exposure(7), s.FrameTime())
	}

	sensor.Control, sensor.Global = addrgen.TwoExposures, true
	s = testtool.Compile(t, sensor, "rolling", 10*sensor.LineTime, 40*sensor.LineTime)
	for row, r := range s.Rows {
		if want := time.Duration(10+row/2%2*30) * sensor.LineTime; s.Exposure(row) != want || r.Close != s.Rows[0].Close {
			t.Fatalf("row %d: %+v", row, r)
		}
	}
	if err := s.Validate(); err != nil {
		t.Error(err)
	}
}

func TestImpossibleShotsAreRefusedWithTheCause(t *testing.T) {
	const ms = time.Millisecond
	for cause, spoil := range map[string]func(*addrgen.Sensor, *addrgen.Shot){
		"no exposure":         func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Exposures = nil },
		"not positive":        func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Exposures[0] = -ms },
		"shorter than test's": func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Exposures[0] = 1 },
		"longer than test's":  func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Exposures[0] = 2 * time.Hour },
		"takes one exposure": func(_ *addrgen.Sensor, s *addrgen.Shot) {
			s.Align, s.Exposures = addrgen.AlignMid, []time.Duration{ms, ms}
		},
		"which needs 1.017ms":   func(_ *addrgen.Sensor, s *addrgen.Shot) { s.FrameTime = ms },
		"lists 3 rows":          func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Order = addrgen.Rolling(3) },
		"rows 1 and 2 both":     func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Order = addrgen.Order{0, 1, 1, 3} },
		"row 3 in slot 4":       func(_ *addrgen.Sensor, s *addrgen.Shot) { s.Order = addrgen.Order{0, 1, 2, 4} },
		"adjacent slots":        func(v *addrgen.Sensor, s *addrgen.Shot) { v.Mosaic, s.Order = raster.RGGB, addrgen.Interlaced(4, 2) },
		"1 to 65536 rows":       func(v *addrgen.Sensor, _ *addrgen.Shot) { v.Height = 65537 },
		"the select time takes": func(v *addrgen.Sensor, _ *addrgen.Shot) { v.SelectTime = v.LineTime },
		"on a shared bus":       func(v *addrgen.Sensor, _ *addrgen.Shot) { v.Control, v.ResetTime = addrgen.SharedBus, 5000 },
		"use 2ms or 2.02ms":     func(v *addrgen.Sensor, s *addrgen.Shot) { v.Control, s.FrameTime = addrgen.SharedBus, 2*ms+1000 },
		"stock has one exposure": func(v *addrgen.Sensor, s *addrgen.Shot) {
			*v, s.Exposures = ordinarySensor(), []time.Duration{ms, 2 * ms}
		},
		"from top to bottom": func(v *addrgen.Sensor, s *addrgen.Shot) { *v, s.Order = ordinarySensor(), addrgen.Staggered(100, 2) },
	} {
		sensor, shot := testtool.Sensor(4, 4), addrgen.Shot{Exposures: []time.Duration{ms}}
		spoil(&sensor, &shot)
		if _, err := addrgen.Compile(sensor, shot); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
