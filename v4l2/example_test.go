package v4l2_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/rowcam/rowcam/v4l2"
)

func Example() {
	device, err := v4l2.Open("/dev/video0")
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()
	format, err := device.SetFormat(v4l2.Format{Width: 640, Height: 480, Pixels: "Y16 "})
	if err != nil {
		log.Fatal(err)
	}
	stream, err := device.Stream(4)
	if err != nil {
		log.Fatal(err)
	}
	defer stream.Close()

	counts := make([]uint16, format.Width*format.Height)
	for range 100 {
		event, err := stream.Wait(context.Background(), time.Second)
		if err != nil {
			log.Fatal(err)
		}
		if event.Done && !event.Corrupt && format.Unpack(counts, event.Data) == nil {
			fmt.Println("frame", event.Sequence, "starts with", counts[0])
		}
	}
}
