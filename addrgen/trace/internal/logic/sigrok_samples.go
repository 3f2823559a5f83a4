package logic

import (
	"bytes"
	"errors"
	"fmt"
)

var errEnough = errors.New("no more samples are wanted")

func (s *session) read(taps []Tap, yield func(Sample) bool) error {
	w := &sampleWriter{session: s, taps: taps, out: changes{yield: yield}}
	for _, chunk := range s.chunks {
		if err := unpack(w, chunk); errors.Is(err, errEnough) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	yield(Sample{At: float64(max(w.count-1, 0)) * s.step, High: w.out.last.High})
	return nil
}

// sampleWriter finds the changes in the bytes of a session's samples.
type sampleWriter struct {
	*session
	taps  []Tap
	out   changes
	count int64  // of whole samples so far
	data  []byte // between writes, the start of a sample
}

func (w *sampleWriter) Write(p []byte) (int, error) {
	w.data = append(w.data, p...)
	data := w.data[:len(w.data)/w.unit*w.unit]
	for at := 0; at < len(data); at += w.unit * (1 + commonPrefix(data[at:], data[at+w.unit:])/w.unit) {
		sample := Sample{At: float64(w.count+int64(at/w.unit)) * w.step}
		for _, tap := range w.taps {
			if bit := w.probes[tap.Channel]; data[at+bit/8]>>(bit%8)&1 == 1 {
				sample.High |= tap.Wires
			}
		}
		if !w.out.add(sample) {
			return 0, errEnough
		}
	}
	w.count += int64(len(data) / w.unit)
	w.data = append(w.data[:0], w.data[len(data):]...)
	return len(p), nil
}

// commonPrefix returns how many bytes of the shorter b start a too. Of the
// samples and the samples one later, that is how long nothing changes.
func commonPrefix(a, b []byte) int {
	const block = 64
	n := 0
	for n+block <= len(b) && bytes.Equal(a[n:n+block], b[n:n+block]) {
		n += block
	}
	for n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
