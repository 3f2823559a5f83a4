package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/chromedp/chromedp"
)

// Expressions that hold for any state of the page.
const (
	fitsItsWidth = `document.documentElement.scrollWidth <= document.documentElement.clientWidth`
	allAreNamed  = `[...document.querySelectorAll("input, select, button, a, canvas, img")].every((e) => !e.checkVisibility() ||
		e.labels?.length || e.ariaLabel || e.textContent.trim() || e.hasAttribute("alt") || e.querySelector("img[alt]"))`
)

func TestServeSimulatorPage(t *testing.T) {
	s := startServer(t, "--size", "64x48")
	b := startBrowser(t, "status of 400")
	b.desktop()
	b.do(chromedp.Navigate(s.link))
	b.await(`$("[name=readout]").value !== ""`)

	// Every example runs, at a size that is quick. The size is set before the click's run starts.
	examples, _ := strconv.Atoi(b.eval(`$("#presets").children.length`))
	for i := examples - 1; i >= 0; i-- {
		b.eval(fmt.Sprintf(`$("#presets").children[%d].click(), $("[name=size]").value = "96x64"`, i))
		b.awaitRun()
		if refusal := b.eval(`text("#scheme-error")`); refusal != "" {
			t.Errorf("example %d: %s", i, refusal)
		}
		b.check(`!$(".stale") && [...$("#pictures").querySelectorAll("img")].every((img) => img.naturalWidth === 96)`)
	}

	chart, decoded := b.eval(`$("#chart").toDataURL()`), b.eval(`$("#decoded img").src`)
	b.fill("readout", "interlaced:2")
	b.fill("exposure", "1ms,4ms")
	b.awaitRun()
	b.check(`text("#commands").includes("--readout interlaced:2 --exposure 1ms,4ms") && text("#timing-parts") === "2"`)
	b.check(`text("#timing-exposure") === "1 ms to 4 ms"`)
	b.check(fmt.Sprintf(`$("#decoded img").src !== %q`, decoded))
	b.await(fmt.Sprintf(`$("#chart").toDataURL() !== %q`, chart))

	showsRows := func(rows string) { b.t.Helper(); b.check(`$("#chart").ariaLabel.includes("rows ` + rows + `,")`) }
	showsRows("0 to 63")
	b.click(`[data-zoom="in"]`)
	showsRows("16 to 47")
	b.do(chromedp.Focus(chromedp.CSS("#chart")), chromedp.KeyEvent("-"))
	showsRows("0 to 63")
	b.click(`[data-zoom="rows"]`)
	showsRows("0 to 11")
	var x, y float64
	if _, err := fmt.Sscan(b.eval(`(({ x, y }) => x + " " + y)($("#chart").getBoundingClientRect())`), &x, &y); err != nil {
		t.Fatal(err)
	}
	b.do(chromedp.MouseEvent("mousePressed", x+300, y+150, chromedp.ButtonLeft), chromedp.MouseEvent("mouseMoved", x+300, y+50, chromedp.ButtonLeft),
		chromedp.MouseEvent("mouseReleased", x+300, y+50, chromedp.ButtonLeft))
	showsRows("6 to 18")
	b.eval(`[...Array(9)].map(() => $("#chart").dispatchEvent(new WheelEvent("wheel", { deltaY: 100 })))`)
	showsRows("0 to 63")
	b.click("#copy")
	b.await(`String(getSelection()).startsWith("rowcam compile")`)
	b.click("#magnify")
	b.check(`getComputedStyle($("#coded img")).transform !== "none"`)

	b.fill("readout", "<i>rows.csv</i>")
	b.awaitRun()
	b.check(`text("#scheme-error").includes("<i>rows.csv</i>") && !$("i") && $("#decoded").classList.contains("stale")`)

	b.check(allAreNamed)
	b.check(fitsItsWidth)
	b.phone()
	b.check(fitsItsWidth)
	// All this while, nobody looked at the camera.
	b.eval(`fetch("api/status").then((r) => r.json()).then((status) => window.cameraFrames = status.frames)`)
	b.await(`window.cameraFrames === 0`)
}

func TestServeCameraPageOnAPhone(t *testing.T) {
	folder, markup := t.TempDir(), `0 <i id=x>"a" & 'b' #1?`
	if runtime.GOOS == "windows" {
		markup = `0 &amp; 'b' #1`
	}
	if err := os.WriteFile(filepath.Join(folder, markup+".dng"), []byte("raw"), 0o666); err != nil {
		t.Fatal(err)
	}
	s := startServer(t, "--size", "160x120", "--subject", "4", "--gallery", folder, "--host", "camera.test")
	b := startBrowser(t, "status of 401", "net::ERR_", "status of 503")
	b.phone()
	b.do(chromedp.Navigate(s.url), chromedp.SendKeys(chromedp.CSS("#token"), s.token))
	b.click("button")
	b.await(`$("nav [aria-current]") !== null && location.search === ""`)
	b.click(`nav [href="#camera"]`)

	b.await(`$("#waiting").hidden && $("#view").width === 160 && parseFloat(text("#rate")) > 0 && text("#dropped") !== "–"`)
	b.check(`$("#histogram").getBBox().height > 50`)
	b.await(fmt.Sprintf(`$("#view").toDataURL() !== %q`, b.eval(`$("#view").toDataURL()`)))

	// A tap in the middle of the gain's slider asks for the middle of 1 to 16, in stops.
	b.click("#gain")
	b.await(`text("#gain-value") === "×4.0" && !$("#gain-auto").checked`)
	// A tap on a slider's knob changes nothing, so wait until the meter has moved it from the middle.
	b.await(`2 ** $("#exposure").value < 2.5e6`)
	b.click("#exposure")
	b.await(`text("#exposure-value") === "4.5 ms" && !$("#exposure-auto").checked`)
	b.click("#exposure-auto")
	b.await(`text("#exposure-value") !== "4.5 ms"`)
	b.click("#focus")
	b.await(`/^Focused at 0\.[23]/.test(text("#progress"))`)

	b.click(`#modes [value="hdr"]`)
	b.await(`text("#exposure-value").includes(" to ")`)
	b.click("#shutter")
	b.await(`text("#gallery-count") === "2 photographs" && text("#photos h3").endsWith("-hdr") && $("#last img").naturalWidth === 160`)
	b.check(fmt.Sprintf(`text("#photos li:last-child h3") === %q && !$("i")`, markup))
	b.eval(`Promise.all([...document.querySelectorAll("#photos [download]")].map(async (a) =>
		a.text + " " + (await fetch(a.href)).headers.get("Content-Type"))).then((all) => window.downloads = all.join())`)
	b.await(`window.downloads === "JPEG image/jpeg,DNG image/x-adobe-dng,DNG image/x-adobe-dng"`)
	b.check(allAreNamed)
	b.check(fitsItsWidth)

	b.eval(`window.confirm = () => true`)
	b.click("#photos li:last-child button")
	b.await(`text("#gallery-count") === "1 photograph"`)

	if err := s.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	b.await(`text("#offline").includes("does not answer") && !$("#waiting").hidden`)
}
