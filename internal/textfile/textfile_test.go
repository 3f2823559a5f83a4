package textfile

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

var saved = []string{
	"1 µ\n2\n", "\xef\xbb\xbf1 µ\r\n2\r\n", "1 \xb5\r2\r", "1 µ\r\r\n2\r\r\n",
	"\xff\xfe1\x00 \x00\xb5\x00\r\x00\n\x002\x00\n\x00", "1\x00 \x00\xb5\x00\n\x002\x00\n\x00",
	"\xfe\xff\x001\x00 \x00\xb5\x00\n\x002\x00\n", "\x001\x00 \x00\xb5\x00\n\x002\x00\n",
}

func TestDecode(t *testing.T) {
	for _, data := range saved {
		if got := string(Decode([]byte(data))); got != saved[0] {
			t.Errorf("%q reads as %q", data, got)
		}
	}
}

// Text that trickles in is too short for the path that takes eight bytes at a time.
func TestWordsMatchBytes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	data := []byte("text")
	for range 5000 {
		data = append(data, "a plain run\x0c\x0e\n"[:rng.IntN(15)]...)
		data = append(data, []string{"", "\r", "\r\n", "µ", "\xb5", "\x8d"}[rng.IntN(6)]...)
	}
	trickled, err := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data))))
	if err != nil || !bytes.Equal(Decode(data), trickled) {
		t.Errorf("the texts differ, or %v", err)
	}
}

func TestLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.txt")
	if err := os.WriteFile(path, []byte("12345"), 0o666); err != nil {
		t.Fatal(err)
	}
	if text, err := Read(path, 5); string(text) != "12345" {
		t.Error(text, err)
	}
	if _, err := Read(path, 4); err == nil || !strings.Contains(err.Error(), "a.txt is larger") {
		t.Error(err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range saved {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		whole := Decode(data)
		trickled, err := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data))))
		if err != nil || !bytes.Equal(whole, trickled) || !utf8.Valid(whole) || bytes.ContainsRune(whole, '\r') {
			t.Fatalf("%q, but byte by byte %q, %v", whole, trickled, err)
		}
	})
}
