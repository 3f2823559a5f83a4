package main

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of the web page")

// TestServeScreenshots makes pictures of the page, among them docs/images/serve.jpg.
func TestServeScreenshots(t *testing.T) {
	if *screenshots == "" {
		t.Skip("give a folder with -screenshots")
	}
	s := startServer(t)
	b := startBrowser(t)
	save := func(name string) {
		b.do(chromedp.MouseEvent("mouseMoved", 0, 0))
		time.Sleep(time.Second) // for the last fades and thumbnails
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(88))
		if err == nil {
			err = os.WriteFile(filepath.Join(*screenshots, name), picture, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	b.desktop()
	b.do(chromedp.Navigate(s.link))
	b.awaitRun()
	save("serve.jpg")

	b.click(`nav [href="#camera"]`)
	for _, mode := range []string{"plain", "low-light", "hdr"} {
		b.click(`#modes [value="` + mode + `"]`)
		b.await(`$("#waiting").hidden`)
		b.click("#shutter")
		b.await(`text("#progress").endsWith("` + mode + `")`)
	}
	save("serve-camera.jpg")

	b.phone()
	save("phone-camera.jpg")
	b.click(`nav [href="#simulator"]`)
	save("phone-simulator.jpg")
}
