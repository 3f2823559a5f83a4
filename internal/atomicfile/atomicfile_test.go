package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// earlier returns a file that holds "old", alone in its folder.
func earlier(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "a.txt")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func expect(t *testing.T, path, want string, files int) {
	t.Helper()
	got, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if string(got) != want || len(entries) != files {
		t.Errorf("holds %q among %v; want %q and %d files", got, entries, want, files)
	}
}

func TestGroupIsAllOrNothing(t *testing.T) {
	path, broken := earlier(t), errors.New("broken")
	var g Group
	if err := g.Write(path, text("new")); err != nil {
		t.Fatal(err)
	}
	expect(t, path, "old", 2) // all that a kill would leave
	if err := g.Write(path+"2", func(io.Writer) error { return broken }); !errors.Is(err, broken) {
		t.Error(err)
	}
	expect(t, path, "old", 1)
	if err := errors.Join(g.Write(path, text("new")), g.Write(path+"2", text("two")), g.Commit()); err != nil {
		t.Error(err)
	}
	expect(t, path, "new", 2)
}

func TestAbortAll(t *testing.T) {
	path := earlier(t)
	if err := Write(path, func(w io.Writer) error { AbortAll(); return text("new")(w) }); err == nil {
		t.Error("committed after AbortAll")
	}
	expect(t, path, "old", 1)
}

func TestLinkAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix permissions")
	}
	path := earlier(t)
	if err := errors.Join(os.Symlink(path, path+".link"), Write(path+".link", text("new"))); err != nil {
		t.Fatal(err)
	}
	expect(t, path, "new", 2)
	if info, _ := os.Stat(path); info.Mode() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestErrorsNameTheFile(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{dir: "is a folder", filepath.Join(dir, "no", "a"): "there is no folder"} {
		if err := Write(path, text("")); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: %v", path, err)
		}
	}
}
