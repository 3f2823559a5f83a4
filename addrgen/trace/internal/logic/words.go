package logic

import (
	"errors"
	"fmt"
	"io"

	"github.com/rowcam/rowcam/internal/textfile"
)

// maxWord leaves room for a vector of a quarter of a million bits.
const maxWord = 256 << 10

// words splits text at white space. Unlike bufio.Scanner it knows the line, and is quick on words of two bytes.
type words struct {
	in     io.Reader
	name   string
	buffer []byte
	unread []byte
	line   int64 // of the last word
	ahead  int64 // line ends passed since
	err    error // io.EOF at the end
}

func newWords(in io.Reader, name string) *words {
	return &words{in: textfile.NewReader(in), name: name, buffer: make([]byte, maxWord), line: 1}
}

// next returns a word that is valid until the next call, or nil at the end or after an error.
func (w *words) next() []byte {
	for {
		text, from := w.unread, 0
		for ; from < len(text) && text[from] <= ' '; from++ {
			if text[from] == '\n' {
				w.ahead++
			}
		}
		to := from
		for to < len(text) && text[to] > ' ' {
			to++
		}
		if to < len(text) || errors.Is(w.err, io.EOF) && to > from {
			w.unread, w.line, w.ahead = text[to:], w.line+w.ahead, 0
			return text[from:to]
		}
		if w.unread = text[from:]; w.err != nil {
			return nil
		}
		w.fill()
	}
}

func (w *words) fill() {
	kept := copy(w.buffer, w.unread)
	if kept == len(w.buffer) {
		w.line += w.ahead
		w.unread, w.err = nil, w.errorf("a word is longer than the limit of %d bytes; is this a VCD file?", maxWord)
		return
	}
	n, err := io.ReadAtLeast(w.in, w.buffer[kept:], 1)
	if w.unread, w.err = w.buffer[:kept+n], err; err != nil && !errors.Is(err, io.EOF) {
		w.err = textfile.Named(w.name, err)
	}
}

// failure returns what ended the words, unless that was the end of the text.
func (w *words) failure() error {
	if errors.Is(w.err, io.EOF) {
		return nil
	}
	return w.err
}

// cutShort explains why there is no next word.
func (w *words) cutShort(where string) error {
	if err := w.failure(); err != nil {
		return err
	}
	return w.errorf("the file ends %s; was it cut short?", where)
}

func (w *words) errorf(format string, args ...any) error {
	return fmt.Errorf("%s line %d: %s", w.name, w.line, fmt.Sprintf(format, args...))
}
