package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/rowcam/rowcam/internal/testtool"
)

// browser is a tab of headless Chromium. Anything that it logs as an error, such as
// an exception or a breach of the content security policy, fails the test.
type browser struct {
	t   *testing.T
	ctx context.Context
}

// startBrowser takes parts of the messages that the test expects in the log.
func startBrowser(t *testing.T, expected ...string) browser {
	testtool.Need(t, "chromium")
	path, _ := exec.LookPath("chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, cancel := context.WithTimeout(context.Background(), 5*servePatience)
	ctx, stopChromium := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)

	var reading sync.WaitGroup
	messages := chromedp.Console(ctx)
	reading.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			foreseen := slices.ContainsFunc(expected, func(part string) bool { return strings.Contains(m.Text, part) })
			if !foreseen && (m.Type == "error" || m.Type == chromedp.ConsoleException) {
				t.Errorf("the browser logs: %s (%s)", m.Text, m.URL)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		stopChromium()
		cancel()
		reading.Wait()
	})
	return browser{t, ctx}
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// fill types over the text of one of the scheme's fields.
func (b browser) fill(name, text string) {
	b.t.Helper()
	b.eval(fmt.Sprintf(`$("[name=%s]").select()`, name))
	b.do(chromedp.SendKeys(chromedp.CSS("[name="+name+"]"), text))
}

// eval returns the value of a JavaScript expression, as text. It may use $ and text, which take selectors.
func (b browser) eval(expression string) string {
	b.t.Helper()
	value, err := b.try(expression)
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (b browser) try(expression string) (string, error) {
	const helpers = `const $ = (s) => document.querySelector(s), text = (s) => $(s).innerText;`
	return chromedp.Run(b.ctx, chromedp.Evaluate[string](`{`+helpers+`String(`+expression+`)}`))
}

// await waits for an expression to be true, across any loading of the page.
func (b browser) await(expression string) {
	b.t.Helper()
	for start := time.Now(); ; time.Sleep(100 * time.Millisecond) {
		value, err := b.try(expression)
		if value == "true" {
			return
		}
		if time.Since(start) > servePatience {
			b.t.Fatalf("%s is still %q (%v); the page says:\n%s", expression, value, err, b.eval(`text("body")`))
		}
	}
}

func (b browser) check(expression string) {
	b.t.Helper()
	if value := b.eval(expression); value != "true" {
		b.t.Errorf("%s is %s", expression, value)
	}
}

// awaitRun waits for the simulator to finish, and for its pictures to load.
func (b browser) awaitRun() {
	b.t.Helper()
	b.await(`$("#results").ariaBusy === "false" && [...document.images].every((img) => img.complete || img.loading === "lazy")`)
}

func (b browser) desktop() { b.do(chromedp.EmulateViewport(1440, 900)) }

func (b browser) phone() {
	b.do(chromedp.EmulateViewport(390, 844, chromedp.EmulateScale(2), chromedp.EmulateMobile, chromedp.EmulateTouch, chromedp.EmulatePortrait))
}
