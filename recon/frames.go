package recon

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon/internal/deskew"
)

// Moment is one picture of the short film that a coded frame holds.
type Moment struct {
	Picture *raster.Image
	// Top and Bottom are the mid-exposure times of the picture's first and last
	// rows, from the frame's first reset. They differ by its skew.
	Top, Bottom time.Duration
	// Interpolated is false for a sub-image, and true for a picture between two.
	Interpolated bool
}

// Frames returns the sub-images of an interlaced or staggered frame at full size,
// the earliest first. With slow above 1, slow−1 pictures that follow the motion come
// between each and the next. Each picture is made when the sequence reaches it.
//
// Paper, and Live, interpolate by Eq. 3 of Gu et al. 2010. The default also lends
// every picture the detail of the neighbouring sub-image, where the two agree.
func Frames(f Frame, slow int, opt Options) (iter.Seq[Moment], error) {
	const slowest = 1000
	if err := f.checkRowCoded(); err != nil {
		return nil, err
	}
	s := f.Schedule
	images := s.SubImages()
	switch {
	case opt.Method != Default && opt.Method != Paper:
		return nil, errors.New("slow motion has the default method and the paper's, and no other")
	case slow < 1 || slow > slowest:
		return nil, fmt.Errorf("cannot slow the motion down %d times; choose 1 to %d", slow, slowest)
	case len(images) < 2:
		return nil, errors.New("this readout order has no sub-images; read out interlaced:K or staggered:K, or use decode deskew for a lattice or random order")
	}
	slices.SortStableFunc(images, func(a, b []int) int { return cmp.Compare(s.Middle(a[0]), s.Middle(b[0])) })

	return func(yield func(Moment) bool) {
		var between deskew.Between
		last := (len(images) - 1) * slow
		for i := range last + 1 {
			k := min(i/slow, len(images)-2)
			first, second, step := images[k], images[k+1], i-k*slow
			mix := func(a, b int) time.Duration {
				return s.Middle(a) + (s.Middle(b)-s.Middle(a))*time.Duration(step)/time.Duration(slow)
			}
			m := Moment{Top: mix(first[0], second[0]), Bottom: mix(first[len(first)-1], second[len(second)-1]), Interpolated: i%slow != 0}
			if slow == 1 {
				m.Picture = deskew.SubImage(f.Raw, s, images[i])
			} else {
				if step == 0 {
					between = f.between(first, second, opt)
				}
				m.Picture = between(float32(step) / float32(slow))
			}
			opt.report(float64(i+1) / float64(last+1))
			if !yield(m) {
				return
			}
		}
	}, nil
}

func (f Frame) between(first, second []int, opt Options) deskew.Between {
	if opt.Method == Paper || opt.Quality == Live {
		return deskew.PaperBetween(f.Raw, f.Schedule, first, second, opt.Quality.flow())
	}
	return deskew.BestBetween(f.Raw, f.Schedule, first, second)
}
