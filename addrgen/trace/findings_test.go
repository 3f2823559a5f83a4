package trace_test

import (
	"math"
	"math/rand/v2"
	"regexp"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

const ms = time.Millisecond

// playing makes a bench play another Schedule than the one that it is verified against.
func (b *bench) playing(s *addrgen.Schedule) {
	other := newBench(s, 4)
	b.pulses, b.to = other.pulses, other.to
}

func readdress(pin string, address func(row int) int) func(*bench) {
	return func(b *bench) { b.each(pin, -1, func(p *pulse) { p.address = address(p.row) }) }
}

// expect checks all of a report's findings, one pattern to a line. No pattern means a pass.
func expect(t *testing.T, r *trace.Report, pattern string) {
	t.Helper()
	if !regexp.MustCompile("^"+pattern+"$").MatchString(told(r)) || (r.Verdict == trace.Pass) != (pattern == "") {
		t.Errorf("%s:\n%s\nwant:\n%s", r.Verdict, told(r), pattern)
	}
}

func TestOneCauseIsOneFinding(t *testing.T) {
	sensor := testtool.Sensor(4, 96)
	for _, c := range []struct {
		name  string
		fault func(*bench)
		want  string
	}{
		{"none", func(*bench) {}, ""},
		{"late row", func(b *bench) { b.each("rst", 41, func(p *pulse) { p.move(1000) }) }, `late: the rst pulse of row 41 is 1(\.00\d)?µs late \(4 times\)`},
		{"far too early", func(b *bench) { b.from = -3e6; b.each("rst", 41, func(p *pulse) { p.move(-3e6) }) }, `early: the rst pulse of row 41 is 3ms early \(4 times\)`},
		{"all selects short", func(b *bench) { b.each("sel", -1, func(p *pulse) { p.fall -= 5000 }) }, `short: .* not 15µs; likewise 384 pulses in all 96 rows`},
		{"all resets late", func(b *bench) { b.each("rst", -1, func(p *pulse) { p.move(100) }) }, `late: every rst pulse is (99|100).*ns late against sel.*`},
		{"missing", func(b *bench) { b.remove(func(p pulse) bool { return p.pin == "sel" && p.row == 2 }) }, `missing: the sel pulse of row 2 is missing \(4 times\)`},
		{"dead pin", func(b *bench) { b.remove(func(p pulse) bool { return p.pin == "sel" }) }, `missing: sel never pulses.*`},
		{"lost frame", func(b *bench) { b.remove(func(p pulse) bool { return p.frame == 1 }) }, `missing: 192 pulses are missing on rst and sel, from row 2 of frame 1 on`},
		{"dies in mid-frame", func(b *bench) { b.remove(func(p pulse) bool { return p.rise > 69e6 }) }, `missing: the sel pulse of row \d+ is missing; likewise .*`},
		{"no pulses", func(b *bench) { b.pulses = nil }, `missing: there are no pulses on rst or sel.*`},
		{"extra", func(b *bench) { b.stray("rst", 35e6, 2000) }, `extra: rst has a stray pulse of 2µs.*`},
		{"glitch", func(b *bench) { b.stray("sel", 27e6, 30) }, `glitch: sel has a stray pulse of 30ns, 1.002ms before that of row 2, which hits row 93`},
		{"glitch before the start", func(b *bench) { b.from = -1e9; b.stray("sel", -0.9e9, 30) }, `glitch: .*`},
		{"glitch after the end", func(b *bench) { b.to = 1e9; b.stray("sel", 0.9e9, 30) }, `glitch: .*`},
		{"dropout", func(b *bench) {
			b.stray("sel", 28.002e6+7030, 7970)
			b.each("sel", 2, func(p *pulse) { p.fall -= 8000 * float64(p.frame%3%2) })
		}, `glitch: the sel pulse of row 2 drops out for 30ns`},
		{"run together", func(b *bench) { b.each("sel", 41, func(p *pulse) { p.fall += 6000 }) }, `overlap: the sel pulse of row 41 runs into that of row 40 \(4 times\)`},
		{"reset while read", func(b *bench) { b.each("rst", 93, func(p *pulse) { p.move(1.005e6) }) }, `late: the rst pulse of row 93 is 1.005ms late and overlaps sel \(4 times\)`},
		{"stuck high", func(b *bench) { b.stray("sel", 28.5e6, 1e9) }, `stuck: sel stays high for .*`},
		{"set-up", func(b *bench) { b.each("sel", 8, func(p *pulse) { p.addressAt += 150 }) }, `setup: the address \(sel_addr0, sel_addr1, sel_addr3\) changes only 50ns before the sel pulse of row 8; .*`},
		{"hold", func(b *bench) { b.each("sel", 8, func(p *pulse) { p.spoil = p.fall + 50 }) }, `hold: sel_addr0 changes only 50ns after the sel pulse of row 8; .*`},
		{"moves in the pulse", func(b *bench) { b.each("sel", 8, func(p *pulse) { p.spoil = p.fall - 500 }) }, `hold: sel_addr0 changes 500ns before the sel pulse of row 8 has ended.*`},
		{"line stuck low", readdress("sel", func(row int) int { return row &^ 64 }), `stuck: sel_addr6 is stuck low`},
		{"line stuck high", readdress("rst", func(row int) int { return row | 1 }), `stuck: rst_addr0 is stuck high`},
		{"line inverted", readdress("rst", func(row int) int { return row ^ 8 }), `inverted: rst_addr3 is inverted`},
		{"lines swapped", readdress("sel", func(row int) int { return row&^10 | row&2<<2 | row&8>>2 }), `swapped: sel_addr1 and sel_addr3 are swapped`},
		{"loose line", func(b *bench) {
			b.each("sel", -1, func(p *pulse) { p.address &^= 4 * (p.frame / 3) })
		}, `address: sel_addr2 is wrong: .*; 48 rows are affected`},
		{"rows exchanged", func(b *bench) {
			b.each("sel", 5, func(p *pulse) { p.address = 70 })
			b.each("sel", 70, func(p *pulse) { p.address = 5 })
		}, `order: sel takes the rows in a wrong order: in the place of row 5 comes row 70; 2 rows are affected`},
		{"another order", readdress("", func(row int) int { return row * 5 % 96 }), `order: .*, and rst is as far off; .*`},
		{"pins swapped", func(b *bench) { b.options.Map = map[string]string{"rst": "sel", "sel": "rst"} }, `swapped: rst and sel are swapped.*--map 'rst=rst,sel=sel'`},
		{"active low", func(b *bench) { b.options.Map = map[string]string{"rst": "!rst", "sel": "~sel"} }, `inverted: .*--map 'rst=rst,sel=sel'`},
		{"clock 2% off", func(b *bench) { b.rate = 1.02 }, `clock: the clock runs at 49.02MHz, not 50MHz: 1.96% slow.*`},
		{"another oscillator", func(b *bench) { b.rate = 50.0 / 12 }, `clock: the clock runs at 12MHz, not 50MHz.*`},
		{"a faster one", func(b *bench) { b.rate = 0.5 }, `clock: the clock runs at 100MHz, not 50MHz.*`},
		{"drift allowed", func(b *bench) { b.rate, b.options.MaxDrift = 1.02, 30000 }, ""},
		{"stall", func(b *bench) {
			b.to += 1e5
			b.each("", -1, func(p *pulse) { p.move(7000 * math.Floor(min(p.rise/29e6, 1))) })
		}, `jump: all pulses from the sel pulse of row \d+ on are (7|6\.99.|7\.00.)µs late`},
		{"frame time", func(b *bench) { b.playing(compile(t, sensor, "staggered:3", 21*ms, ms, 2*ms, 8*ms)) }, `jump: .*the frame time is 21ms, not 20ms \(3 times\)`},
		{"another shot", func(b *bench) { b.playing(compile(t, sensor, "interlaced:2", 0, 3*ms, ms/3)) }, `mismatch: .*`},
		{"other signals", func(b *bench) {
			b.pulses = nil
			for i := range 200 {
				b.stray([]string{"rst", "sel"}[i%2], float64(i*i)*1700, 300+float64(i))
			}
		}, `mismatch: .*`},
		{"jitter", func(b *bench) {
			rng := rand.New(rand.NewPCG(1, 1))
			b.each("sel", -1, func(p *pulse) { p.move(100 * rng.NormFloat64()) })
		}, `jitter: sel jitters: .*`},
		{"jitter within a set tolerance", func(b *bench) {
			b.options.Tolerance = 200
			rng := rand.New(rand.NewPCG(1, 1))
			b.each("", -1, func(p *pulse) { p.move(180 * (rng.Float64() - 0.5)) })
		}, ""},
		{"restart", func(b *bench) {
			b.to += 1e9
			b.each("", -1, func(p *pulse) { p.move(123.4567e6 * float64(p.frame/2)) })
		}, `jump: a frame starts 123.5ms late.*`},
		{"tolerance set", func(b *bench) {
			b.options.Tolerance = 2 * time.Microsecond
			b.each("rst", 41, func(p *pulse) { p.move(1000) })
		}, ""},
		{"short", func(b *bench) { b.to = 9e6 }, `too-short: .*`},
		{"very short", func(b *bench) { b.from, b.to = 8.5e6, 8.6e6 }, `too-short: .*`},
		{"coarse", func(b *bench) { b.step = 1000 }, `too-coarse: .* 1MHz, but must be at 2.5MHz .*`},
		{"coarse, and not declared", func(b *bench) { b.step, b.format = 1000, "csv" }, `too-coarse: .* 1MHz, .*inferred.*`},
		{"too coarse for the tolerance", func(b *bench) { b.options.Tolerance = 5 }, `too-coarse: .*tolerance of 5ns`},
		{"round numbers are not coarse", func(b *bench) { b.step, b.rate, b.lines, b.format = 1, 1, 0, "csv" }, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := newBench(staggered(t), 4)
			c.fault(b)
			expect(t, b.verify(t), c.want)
		})
	}
}

func TestOtherExposure(t *testing.T) {
	sensor := testtool.Sensor(4, 96)
	b := newBench(compile(t, sensor, "rolling", 10*ms, ms), 4)
	b.playing(compile(t, sensor, "rolling", 10*ms, 2*ms))
	r := b.verify(t)
	expect(t, r, `early: every rst pulse is 1ms early against sel, so all exposures are 1ms too long`)
	if got := r.Rows[50].Mean; math.Abs(float64(got)-2e6*b.rate) > 10 {
		t.Errorf("row 50 is exposed for %v", got)
	}
}

func TestSharedBus(t *testing.T) {
	sensor := testtool.Sensor(4, 96)
	sensor.Control = addrgen.SharedBus
	s := compile(t, sensor, "rolling", 0, ms/2)
	b := newBench(s, 4)
	readdress("", func(row int) int { return row &^ 2 })(b)
	expect(t, b.verify(t), `stuck: addr1 is stuck low`)

	b = newBench(s, 4)
	b.each("rst", 60, func(p *pulse) { p.move(1500) })
	expect(t, b.verify(t), `late: the rst pulse of row 60 is 1\.\d+µs late and overlaps sel \(4 times\)`)
}

func TestLongCaptures(t *testing.T) {
	s := compile(t, testtool.Sensor(4, 24), "interlaced:2", 20*ms, ms)
	for name, setUp := range map[string]func(*bench){
		"a warming crystal":          func(b *bench) { b.warming = 0.05e-6 / 1e9 },
		"a rate between nanoseconds": func(b *bench) { b.step, b.format = 1e3/24, "csv" },
		"a first slip after seconds": func(b *bench) { b.step, b.rate, b.from, b.format = 100, 1+0.04e-6, -20010, "csv" },
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(s, 300)
			setUp(b)
			r := b.verify(t)
			if expect(t, r, ""); r.Frames != 300 || r.Pulses != 300*48 || math.Abs(float64(r.Step)-b.step) > 0.01 {
				t.Errorf("%d frames, %d pulses, step %v", r.Frames, r.Pulses, r.Step)
			}
			b.each("sel", 7, func(p *pulse) { p.move(1000 * float64(p.frame/299)) })
			r = b.verify(t)
			if expect(t, r, `late: the sel pulse of row 7 .*`); len(r.Findings) == 1 && r.Findings[0].Worst.Frame != 299 {
				t.Errorf("placed in frame %d", r.Findings[0].Worst.Frame)
			}
		})
	}
}

func TestLongBlankingWithoutAddresses(t *testing.T) {
	b := newBench(compile(t, testtool.Sensor(4, 8), "rolling", time.Second, 100*ms), 4)
	b.step, b.rate, b.lines = 200, 1+150e-6, 0
	r := b.verify(t)
	if expect(t, r, ""); math.Abs(r.Drift-150) > 0.5 {
		t.Errorf("drift %v ppm", r.Drift)
	}
}

func TestStatistics(t *testing.T) {
	b := newBench(staggered(t), 4)
	b.step = 1e3 / 24
	r := b.verify(t)
	// Rounding to a step leaves errors of up to half of it, evenly spread.
	if rms, worst := float64(r.RMSError)/b.step, float64(r.WorstError)/b.step; math.Abs(rms-1/math.Sqrt(12)) > 0.02 || worst < 0.45 || worst > 0.6 {
		t.Errorf("RMS %.3f steps, worst %.3f", rms, worst)
	}
	var edges int64
	for i := range r.Histogram.RST {
		edges += r.Histogram.RST[i] + r.Histogram.SEL[i]
	}
	if edges != 4*96*4 || math.Abs(r.Drift-40) > 0.2 {
		t.Errorf("%d edges, drift %v ppm", edges, r.Drift)
	}
}
