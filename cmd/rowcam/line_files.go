package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rowcam/rowcam/internal/series"
)

// isOutput reports whether the word names what a command writes.
func (w word) isOutput() bool {
	return slices.Contains([]string{"--output", "--truth", "--raw", "--export"}, w.place)
}

func (w word) isStandardOutput() bool { return w.isOutput() && w.text == "-" }

// checkFiles refuses an output that would replace an input, or another output.
// Any other word that names a file is taken for an input.
func (l commandLine) checkFiles() error {
	words := l.words()
	for i, out := range words {
		if !out.isOutput() {
			continue
		}
		for j, other := range words {
			input := strings.TrimPrefix(other.text, "motion:")
			switch {
			case other.isOutput() && j < i && samePlace(out.text, other.text):
				return fmt.Errorf("%s: two outputs would go there; give %s another name", out.text, out.place)
			case !other.isOutput() && !out.isStandardOutput() && isInput(input) && samePlace(out.text, input):
				return fmt.Errorf("%s is an input, and %s %s would replace it; choose another name", input, out.place, out.text)
			}
		}
	}
	return nil
}

// isInput reports whether path is a file, or a series that has a start.
func isInput(path string) bool {
	return slices.ContainsFunc([]string{path, series.Name(path, 0), series.Name(path, 1)}, func(name string) bool {
		info, err := os.Stat(name)
		return err == nil && info.Mode().IsRegular()
	})
}

// samePlace reports whether two files or series share a name. Neither need exist.
func samePlace(a, b string) bool {
	a, b = resolve(a), resolve(b)
	if first, err := os.Stat(a); err == nil {
		second, err := os.Stat(b) // a file system may ignore letter case
		if err == nil && os.SameFile(first, second) {
			return true
		}
	}
	return a == b || series.Holds(a, series.Name(b, 1)) || series.Holds(b, series.Name(a, 1))
}

// resolve makes a path absolute, and follows the links in its folder.
func resolve(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(folder, filepath.Base(path))
	}
	return path
}

// earlierFiles holds, for each numbered output, the files that had its names before the command ran.
type earlierFiles map[string][]os.FileInfo

func (l commandLine) earlierFiles() earlierFiles {
	earlier := earlierFiles{}
	for _, out := range l.words() {
		if !out.isOutput() || !series.Is(out.text) {
			continue
		}
		entries, _ := os.ReadDir(filepath.Dir(out.text)) // the command reports a bad folder
		for _, entry := range entries {
			if !series.Holds(filepath.Base(out.text), entry.Name()) {
				continue
			}
			if info, err := os.Stat(filepath.Join(filepath.Dir(out.text), entry.Name())); err == nil {
				earlier[out.text] = append(earlier[out.text], info)
			}
		}
	}
	return earlier
}

// warnOfRest tells of those that were not replaced, since they would be read as frames of the new series.
func (e earlierFiles) warnOfRest(con *console) {
	for path, files := range e {
		rest := slices.DeleteFunc(files, func(before os.FileInfo) bool {
			now, err := os.Stat(filepath.Join(filepath.Dir(path), before.Name()))
			return err != nil || !os.SameFile(before, now) || !before.ModTime().Equal(now.ModTime())
		})
		if len(rest) > 0 {
			con.warnf("%s also names files from an earlier run (%d, the first being %s); remove them before you read the series", path, len(rest), rest[0].Name())
		}
	}
}

// makeFolder creates an output folder and its parents.
func makeFolder(path string) error {
	if isInput(path) {
		return fmt.Errorf("%s is a file, and -o names a folder here", path)
	}
	return os.MkdirAll(path, 0o777)
}
