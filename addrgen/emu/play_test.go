package emu_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/internal/testtool"
)

// checkPlay holds the edges that Play yields against the schedule's.
func checkPlay(t *testing.T, s *addrgen.Schedule, frames int) {
	t.Helper()
	pins, err := emu.Play(s, frames)
	if err != nil {
		t.Fatal(err)
	}
	got := make([][]addrgen.Ticks, len(s.Rows))
	var last emu.Pins
	for p := range pins {
		if p.SEL != last.SEL && !p.SEL { // a row may be reset on the tick that it is done
			got[p.SELAddr] = append(got[p.SELAddr], p.At)
		}
		if p.RST != last.RST {
			got[p.RSTAddr] = append(got[p.RSTAddr], p.At)
		}
		if p.SEL != last.SEL && p.SEL {
			got[p.SELAddr] = append(got[p.SELAddr], p.At)
		}
		last = p
	}
	for row, r := range s.Rows {
		var want []addrgen.Ticks
		for frame := range addrgen.Ticks(frames) {
			start := frame * s.Period
			want = append(want, start+r.Reset, start+r.Open, start+r.Close, start+r.Done)
		}
		if !slices.Equal(got[row], want) {
			t.Fatalf("row %d has edges at %v, want %v", row, got[row], want)
		}
	}
}

func TestPlayYieldsWholeFrames(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	played := 0
	for range 2000 {
		s, err := addrgen.Compile(testtool.RandomShot(rng))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := addrgen.Encode(s); err == nil {
			checkPlay(t, s, 1+rng.IntN(4))
			played++
		}
	}
	if played < 1500 {
		t.Errorf("only %d shots could be encoded", played)
	}
}

func TestPlayAtTheExtremes(t *testing.T) {
	checkPlay(t, testtool.Compile(t, testtool.Sensor(4, 65536), "random:1", time.Millisecond, 3*time.Millisecond), 2)
	checkPlay(t, testtool.Compile(t, testtool.Sensor(4, 3), "rolling", 30*time.Second), 2)
}
