// Package textfile reads text however an editor or a spreadsheet saved it.
//
// UTF-8, UTF-16 and UTF-32 are known by their byte-order marks, and UTF-16 also
// by its zero bytes. Bytes that are not UTF-8 are taken for Windows-1252, whose
// µ is also that of Latin-1 and Mac Roman. The result is UTF-8, without a mark,
// and every line ends in "\n".
package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/bits"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Read returns the text of a file of at most limit bytes. Errors name the file.
func Read(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Named(path, err)
	}
	defer file.Close()
	tooLarge := fmt.Errorf("%s is larger than the limit of %d bytes; is it the right file?", path, limit)
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, Named(path, err)
	}
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return Decode(data), nil
}

// Named words an error of reading as "path: cause", without the system call's name.
func Named(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Decode returns the text in data.
func Decode(data []byte) []byte {
	text, _ := io.ReadAll(NewReader(bytes.NewReader(data))) // only the source could fail
	return text
}

// NewReader returns the text in r as a stream.
func NewReader(r io.Reader) io.Reader {
	in := bufio.NewReaderSize(r, 64<<10)
	head, _ := in.Peek(4) // a failure recurs at the first Read
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	r = in
	switch {
	case starts("\xef\xbb\xbf"):
		_, _ = in.Discard(3)
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		r = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(in)
	case starts("\xff\xfe"), starts("\xfe\xff"), len(head) == 4 && head[1] == 0 && head[3] == 0:
		r = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in)
	case len(head) == 4 && head[0] == 0 && head[2] == 0:
		r = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in)
	}
	return transform.NewReader(r, tidy{})
}

// tidy mends line ends and bytes that are not UTF-8.
type tidy struct{ transform.NopResetter }

func (tidy) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		n := copyPlain(dst[written:], src[read:])
		if written, read = written+n, read+n; read == len(src) {
			break
		}
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		c, rest := src[read], src[read:]
		if c < utf8.RuneSelf && c != '\r' {
			dst[written] = c
			written, read = written+1, read+1
			continue
		}
		if !atEOF && len(rest) < utf8.UTFMax {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(rest)
		switch {
		case bytes.HasPrefix(rest, []byte("\r\r\n")): // Python's csv module on Windows
			r, size = '\n', 3
		case bytes.HasPrefix(rest, []byte("\r\n")):
			r, size = '\n', 2
		case c == '\r':
			r = '\n'
		case r == utf8.RuneError && size == 1:
			r = charmap.Windows1252.DecodeByte(c)
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}

// copyPlain copies ASCII up to a carriage return, eight bytes at a time, for the sake of
// captures of a gigabyte. It may stop a little early, and may write a little beyond.
func copyPlain(dst, src []byte) (n int) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; n+8 <= min(len(dst), len(src)); n += 8 {
		word := binary.LittleEndian.Uint64(src[n:])
		binary.LittleEndian.PutUint64(dst[n:], word)
		if odd := (word | ((word ^ '\r'*ones) - ones)) & tops; odd != 0 {
			return n + bits.TrailingZeros64(odd)/8
		}
	}
	return n
}
