package gallery_test

import (
	"context"
	"errors"
	"image"
	"image/jpeg"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/camera/modes"
	"github.com/rowcam/rowcam/internal/web/gallery"
)

var noon = time.Date(2026, 5, 4, 12, 0, 0, 0, time.UTC)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func photograph(t *testing.T, frames int) *modes.Photo {
	cam, err := boards.Open("emu")
	must(t, err)
	defer cam.Close()
	photo := &modes.Photo{Picture: image.NewGray(image.Rect(0, 0, 800, 300))}
	for range frames {
		taken, err := cam.Shoot(context.Background(), camera.Shot{Exposure: time.Millisecond, Region: image.Rect(0, 0, 16, 16)})
		must(t, err)
		photo.Frames = append(photo.Frames, taken...)
	}
	return photo
}

func filesIn(t *testing.T, dir string) (names []string) {
	must(t, filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, entry.Name())
		}
		return err
	}))
	return names
}

func TestSaveListAndDelete(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "yet")
	g := gallery.New(dir)
	if _, total, err := g.List(0, 10); total != 0 || err != nil {
		t.Fatalf("a missing folder has %d photographs: %v", total, err)
	}
	for frames := 1; frames <= 3; frames++ {
		_, err := g.Save(photograph(t, frames), "hdr", noon)
		must(t, err)
	}
	page, total, err := g.List(1, 1)
	must(t, err)
	const second = "20260504-120000-001-hdr"
	if total != 3 || len(page) != 1 || page[0].Name != second || len(page[0].Files) != 3 || page[0].Files[1].Name != second+".2.dng" {
		t.Errorf("of %d, the second is %v", total, page)
	}
	if page, _, _ := g.List(7, 10); len(page) != 0 {
		t.Errorf("beyond the end lie %v", page)
	}

	small, err := g.Thumbnail(second + ".jpg")
	must(t, err)
	size, err := jpeg.DecodeConfig(small)
	must(t, errors.Join(err, small.Close()))
	if size.Width != 400 || size.Height != 150 {
		t.Errorf("the thumbnail is %dx%d", size.Width, size.Height)
	}

	page, _, _ = g.List(-1, 10)
	for _, photo := range page {
		must(t, g.Delete(photo.Name))
	}
	if left := filesIn(t, dir); len(left) > 0 || g.Changes() != 6 {
		t.Errorf("%d changes left %v", g.Changes(), left)
	}
}

func TestAPhotographThatFailsLeavesNoFile(t *testing.T) {
	dir, photo := t.TempDir(), photograph(t, 2)
	photo.Frames[1].Release()
	if _, err := gallery.New(dir).Save(photo, "hdr", noon); err == nil || len(filesIn(t, dir)) > 0 {
		t.Errorf("got %v, and the files %v", err, filesIn(t, dir))
	}
}

func FuzzOpen(f *testing.F) {
	dir := filepath.Join(f.TempDir(), "gallery")
	must(f, os.MkdirAll(filepath.Join(dir, "sub"), 0o777))
	for _, name := range []string{"a.jpg", "a.txt", ".b.jpg", "../b.jpg", "sub/b.jpg"} {
		must(f, os.WriteFile(filepath.Join(dir, name), nil, 0o666))
		f.Add(name)
	}
	own, err := os.Stat(filepath.Join(dir, "a.jpg"))
	must(f, err)
	g := gallery.New(dir)
	f.Fuzz(func(t *testing.T, name string) {
		file, err := g.Open(name)
		if err != nil {
			if name == "a.jpg" || !errors.Is(err, fs.ErrNotExist) {
				t.Fatalf("%q: %v", name, err)
			}
			return
		}
		defer file.Close()
		if info, _ := file.Stat(); !os.SameFile(info, own) {
			t.Fatalf("%q opens %s", name, file.Name())
		}
	})
}
