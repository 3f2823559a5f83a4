package raster_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/rowcam/rowcam/raster"
)

// A raw file gives back its counts, or the light that they stand for.
func Example() {
	dir, err := os.MkdirTemp("", "raster")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "frame.dng")

	raw := raster.NewRaw(2, 1, 10)
	raw.BlackLevel, raw.Pix = 23, []uint16{273, 1023}
	if err := raster.WriteRaw(path, raw); err != nil {
		fmt.Println(err)
		return
	}
	light, err := raster.ReadImage(path, raster.ReadOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.2f\n", light.Row(0, 0))
	// Output: [0.25 1.00]
}
