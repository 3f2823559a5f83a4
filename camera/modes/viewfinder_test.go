package modes_test

import (
	"testing"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera/modes"
)

func TestPlainShowsAndShoots(t *testing.T) {
	cam, err := boards.Open("emu")
	if err != nil {
		t.Fatal(err)
	}
	defer cam.Close()
	mode, err := modes.New("plain", cam, modes.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	v, err := modes.NewViewfinder(cam, mode)
	if err != nil {
		t.Fatal(err)
	}
	for view, err := range v.Views(t.Context()) {
		if err != nil || view.Picture.Bounds().Dx() != 640 {
			t.Fatal(view, err)
		}
		if v.Counts().Shown == 3 {
			break
		}
	}
	photo, err := v.Shoot(t.Context())
	if err != nil || photo.Picture.Bounds().Dx() != 640 || len(photo.Frames) != 1 {
		t.Fatal(photo, err)
	}
}
