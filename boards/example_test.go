package boards_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
)

// A model of a Raspberry Pi's camera counts its exposure in lines, as the real one does.
func ExampleProfile_Emulate() {
	profile, err := boards.Load("pi4-imx219")
	if err != nil {
		log.Fatal(err)
	}
	if err := profile.Override(map[string]string{"size": "1640x1232"}); err != nil {
		log.Fatal(err)
	}
	cam, err := profile.Emulate(boards.Emulation{}) // on the board: profile.Open()
	if err != nil {
		log.Fatal(err)
	}
	defer cam.Close()

	frames, err := cam.Shoot(context.Background(), camera.Shot{Exposure: time.Millisecond})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(frames[0].Raw.Width, frames[0].Raw.Height, frames[0].Schedule.Exposure(0))
	// Output: 1640 1232 1.001912ms
}
