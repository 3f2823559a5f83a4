package camera_test

import (
	"context"
	"fmt"
	"image"
	"log"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
)

// A streamed bracket alternates exposures from frame to frame.
func Example() {
	cam, err := boards.Open("emu")
	if err != nil {
		log.Fatal(err)
	}
	defer cam.Close()

	err = cam.Stream(camera.Shot{Exposure: time.Millisecond}, camera.Shot{Exposure: 8 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	for frame, err := range cam.Frames(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(frame.Number, frame.Shot.Exposure, frame.Schedule.Exposure(0), frame.Err)
		if frame.Number == 3 {
			break
		}
	}
	// Output:
	// 0 1ms 1ms <nil>
	// 1 8ms 8ms <nil>
	// 2 1ms 1ms <nil>
	// 3 8ms 8ms <nil>
}

func emulator() *camera.Sensor {
	cam, err := boards.Open("emu")
	if err != nil {
		log.Fatal(err)
	}
	return cam
}

func shoot(cam *camera.Sensor, shots ...camera.Shot) []*camera.Frame {
	frames, err := cam.Shoot(context.Background(), shots...)
	if err != nil {
		log.Fatal(err)
	}
	return frames
}

// A coded shot gives each row its own place in the readout and its own exposure.
func ExampleShot_coded() {
	cam := emulator()
	defer cam.Close()

	order, err := addrgen.ParseOrder("staggered:3", cam.Info().Sensor)
	if err != nil {
		log.Fatal(err)
	}
	exposures := []time.Duration{time.Millisecond, 2 * time.Millisecond, 8 * time.Millisecond}
	frame := shoot(cam, camera.Shot{Order: order, RowExposures: exposures})[0]
	for row := 0; row < 6; row += 2 {
		from, to := frame.Window(row)
		fmt.Println("row", row, "slot", frame.Schedule.Rows[row].Slot, (to - from).Round(100*time.Microsecond))
	}
	// Output:
	// row 0 slot 4 1ms
	// row 2 slot 2 2ms
	// row 4 slot 0 8ms
}

// A small view of the whole scene, and an inset in full detail.
func ExampleShot_region() {
	cam := emulator()
	defer cam.Close()

	whole := camera.Shot{Exposure: time.Millisecond, Bin: 4}
	inset := camera.Shot{Exposure: time.Millisecond, Region: image.Rect(200, 100, 360, 220)}
	for _, frame := range shoot(cam, whole, inset) {
		fmt.Println(frame.Raw.Width, frame.Raw.Height, frame.Region)
	}
	// Output:
	// 160 120 (0,0)-(640,480)
	// 160 120 (200,100)-(360,220)
}

// The flash ends just as the first row closes.
func ExampleFlash_SecondCurtain() {
	cam := emulator()
	defer cam.Close()

	flash := cam.Flash().SecondCurtain(500 * time.Microsecond)
	frame := shoot(cam, camera.Shot{Exposure: 30 * time.Millisecond, Actions: []camera.Action{flash}})[0]
	pulses, _ := camera.Tag[camera.FlashTag](frame)
	_, closed := frame.Window(0)
	fmt.Println(pulses[0].To-pulses[0].From, closed-pulses[0].To)
	// Output: 500µs 0s
}

// Each frame says where the lens was while it was exposed.
func ExampleLens_Move() {
	cam := emulator()
	defer cam.Close()

	shot := camera.Shot{Exposure: time.Millisecond, FrameTime: 33 * time.Millisecond, Bin: 4}
	refocus := shot
	refocus.Actions = []camera.Action{cam.Lens().Move(5)}
	for _, frame := range shoot(cam, refocus, shot) {
		lens, _ := camera.Tag[camera.LensTag](frame)
		fmt.Printf("%.1f to %.1f dioptres\n", lens.From, lens.To)
	}
	// Output:
	// 0.0 to 0.0 dioptres
	// 5.0 to 5.0 dioptres
}

// Auto-exposure is a loop: each frame's answer replaces the streamed shot.
func ExampleSensor_Meter() {
	cam := emulator()
	defer cam.Close()

	if err := cam.Stream(camera.Shot{Exposure: 100 * time.Microsecond, Bin: 4}); err != nil {
		log.Fatal(err)
	}
	for frame, err := range cam.Frames(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		if frame.Number == 15 {
			highlights := frame.Histogram(image.Rectangle{}).Quantile(0.98)
			fmt.Println("bright, and not clipped:", highlights > 0.7 && highlights < 0.95)
			break
		}
		if err := cam.Stream(cam.Meter(frame, 30*time.Millisecond)); err != nil {
			log.Fatal(err)
		}
	}
	// Output: bright, and not clipped: true
}
