package addrgen_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/raster"
)

func TestOrdersFollowThePapers(t *testing.T) {
	motion := []float64{0, 5, 9, 1, 5, 7}
	for name, c := range map[string]struct{ got, want addrgen.Order }{
		"Eq. 2":             {addrgen.Interlaced(12, 3), addrgen.Order{0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11}},
		"Eq. 4":             {addrgen.Staggered(12, 3), addrgen.Order{2, 1, 0, 5, 4, 3, 8, 7, 6, 11, 10, 9}},
		"interlaced, short": {addrgen.Interlaced(5, 3), addrgen.Order{0, 2, 4, 1, 3}},
		"staggered, short":  {addrgen.Staggered(5, 3), addrgen.Order{2, 1, 0, 4, 3}},
		"motion":            {addrgen.ByMotion(motion, raster.Mono), addrgen.Order{5, 2, 0, 4, 3, 1}},
		"motion in pairs":   {addrgen.ByMotion(motion, raster.RGGB), addrgen.Order{4, 5, 0, 1, 2, 3}},
		"an odd pair":       {addrgen.Order{1, 2, 0}.Paired(5), addrgen.Order{1, 2, 3, 4, 0}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestEveryOrderIsAPermutationForAnyRowCount(t *testing.T) {
	for rows := 1; rows <= 70; rows++ {
		for _, name := range []string{"rolling", "Interlaced:7", "interlaced:100", "staggered:7", "lattice", "random", "random:9"} {
			for _, mosaic := range []raster.Mosaic{raster.Mono, raster.BGGR} {
				sensor := testtool.Sensor(2, rows)
				sensor.Mosaic = mosaic
				order, err := addrgen.ParseOrder(name, sensor)
				if err != nil || !slices.Equal(slices.Sorted(slices.Values(order)), addrgen.Rolling(rows)) {
					t.Fatalf("%s on %d %v rows: %v, %v", name, rows, mosaic, order, err)
				}
			}
		}
	}
}

func TestLatticeSpreadsBest(t *testing.T) {
	// spread returns the least squared distance between points (y, a·y mod m), which wrap around.
	spread := func(a, m int) int {
		least := m * m
		for y := 1; y < m; y++ {
			slot := min(a*y%m, m-a*y%m)
			if slot == 0 {
				return 0
			}
			least = min(least, y*y+slot*slot)
		}
		return least
	}
	for rows := 3; rows < 200; rows++ {
		ours := spread(addrgen.Lattice(rows)[1], rows)
		for a := 1; a < rows; a++ {
			if spread(a, rows) > ours {
				t.Fatalf("%d rows: a = %d beats %d", rows, a, addrgen.Lattice(rows)[1])
			}
		}
	}
}

func TestLagsAreThoseOfTable2(t *testing.T) {
	const rows, line = 480, 20 * time.Microsecond
	for readout, want := range map[string]struct {
		images          int
		within, between time.Duration
	}{
		"rolling":      {1, rows * line, rows * line},
		"interlaced:4": {4, rows / 4 * line, rows / 4 * line},
		"staggered:8":  {8, (rows - 8 + 1) * line, line},
		"lattice":      {0, rows * line, rows * line},
		"random":       {0, rows * line, rows * line},
	} {
		s := testtool.Compile(t, testtool.Sensor(1, rows), readout, line)
		within, between := s.Lags()
		if images := len(s.SubImages()); images != want.images || within != want.within || between != want.between {
			t.Errorf("%s: %d sub-images, lags %v and %v; want %+v", readout, images, within, between, want)
		}
	}
}

func TestSubImagesComeFromRowTimesAlone(t *testing.T) {
	for rows := 24; rows < 60; rows++ {
		for _, mosaic := range []raster.Mosaic{raster.Mono, raster.RGGB} {
			sensor := testtool.Sensor(2, rows)
			sensor.Mosaic = mosaic
			for k := 1; k <= 5; k++ {
				exposures := randomExposures(k)
				for _, s := range []*addrgen.Schedule{
					testtool.Compile(t, sensor, fmt.Sprint("interlaced:", k), time.Millisecond),
					testtool.Compile(t, sensor, fmt.Sprint("staggered:", k), randomExposures(rows)...),
					testtool.Compile(t, sensor, "rolling", exposures...),
				} {
					if images := s.SubImages(); len(images) != k || s.Rows[images[0][0]].Slot != 0 || len(slices.Concat(images...)) != rows {
						t.Fatalf("%d %v rows, K = %d: %v", rows, mosaic, k, images)
					}
				}
			}
		}
	}
}
