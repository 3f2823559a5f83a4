package raster

import "github.com/rowcam/rowcam/internal/series"

// Skip leaves out the next number of a series of files, so that the numbers
// still match a source that lost a frame. Other outputs ignore it.
func (w *Writer) Skip() {
	if !series.Is(w.path) {
		return
	}
	if w.file != nil {
		w.file.Abort()
	}
	w.file = nil
	w.frames++
}

// Numbered reports whether the output is a series of files, each of which stays even if a later one fails.
func (w *Writer) Numbered() bool { return series.Is(w.path) }
