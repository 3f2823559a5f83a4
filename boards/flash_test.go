package boards_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/boards"
)

func TestLinkThatIsTooFastIsRefusedBeforeTheGatewareIsLoaded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fast.toml")
	if err := os.WriteFile(path, []byte("version = 1\nbase = ['icezero']\nlink.speed = '20MHz'"), 0o666); err != nil {
		t.Fatal(err)
	}
	profile, err := boards.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := profile.Flash(boards.Flashing{}); err == nil || !strings.Contains(err.Error(), "can follow") {
		t.Errorf("got %v", err)
	}
}
