package gpio

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestStandardInputOutlivesPeriph(t *testing.T) {
	before, err := os.Stdin.Stat()
	if err != nil {
		t.Fatal(err)
	}
	for name, f := range map[string]func(){"closed": func() { _ = unix.Close(0) }, "left alone": func() {}} {
		keepStdin(f)
		if after, err := os.Stdin.Stat(); err != nil || !os.SameFile(before, after) {
			t.Errorf("standard input was %s, and is now another file or none: %v", name, err)
		}
	}
}
