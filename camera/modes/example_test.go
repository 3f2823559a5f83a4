package modes_test

import (
	"context"
	"fmt"
	"log"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera/modes"
)

// The viewfinder runs for a while, and then the shutter is pressed.
func Example() {
	ctx := context.Background()
	cam, err := boards.Open("emu")
	if err != nil {
		log.Fatal(err)
	}
	defer cam.Close()

	mode, err := modes.New("low-light", cam, modes.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	finder, err := modes.NewViewfinder(cam, mode)
	if err != nil {
		log.Fatal(err)
	}
	for view, err := range finder.Views(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		if view.Frame.Number == 8 { // a program would show view.Picture
			break
		}
	}
	photo, err := finder.Shoot(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(photo.Picture.Bounds(), "from", len(photo.Frames), "frames")
	// Output: (0,0)-(640,480) from 2 frames
}
