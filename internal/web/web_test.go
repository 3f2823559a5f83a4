package web

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/web/editor"
	"github.com/rowcam/rowcam/internal/web/gallery"
	"github.com/rowcam/rowcam/internal/web/live"
	"github.com/rowcam/rowcam/raster"
)

// rig is a server on a free port of loopback, with an emulated camera.
type rig struct {
	*Server
	t       testing.TB
	url     string
	folder  string              // of the gallery
	opened  chan *camera.Sensor // each time after the first
	reports chan error
}

// newRig listens, and leaves it to start to serve.
func newRig(t testing.TB, size string, hosts ...string) *rig {
	profile, err := boards.Load("emu")
	must(t, err)
	must(t, profile.Override(map[string]string{"size": size}))
	r := &rig{t: t, folder: filepath.Join(t.TempDir(), "gallery"), reports: make(chan error, 100)}
	cam, err := live.New(func() (*camera.Sensor, error) {
		cam, err := profile.Emulate(boards.Emulation{RealTime: true})
		select {
		case r.opened <- cam:
		default:
		}
		return cam, err
	})
	must(t, err)
	r.opened = make(chan *camera.Sensor, 1)
	r.Server, err = Listen("127.0.0.1:0", Config{
		Camera: cam, Gallery: gallery.New(r.folder), Editor: editor.New(filepath.Join(t.TempDir(), "no-rowcam"), nil),
		Hosts: hosts, Report: func(err error) { r.reports <- err },
	})
	must(t, err)
	r.url = "http://" + r.addr().String()
	return r
}

func (r *rig) start() *rig {
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- r.Serve(ctx) }()
	r.t.Cleanup(func() {
		stop()
		must(r.t, <-done)
	})
	return r
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			t.Fatal("gave up waiting until", what)
		}
	}
}

type answer struct {
	*http.Response
	text string
}

// ask sends a request such as "GET /", and follows no redirect. Headers are names and values in turn.
func (r *rig) ask(request, body string, headers ...string) answer {
	r.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequest(method, r.url+path, strings.NewReader(body))
	must(r.t, err)
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	req.Host, req.Close = req.Header.Get("Host"), true
	response, err := new(http.Transport).RoundTrip(req)
	must(r.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(r.t, err)
	return answer{response, string(text)}
}

func (r *rig) expect(status int, request, body string, headers ...string) answer {
	r.t.Helper()
	a := r.ask(request, body, headers...)
	if a.StatusCode != status {
		r.t.Errorf("%s %.80q: got %s, %.200q; want %d", request, headers, a.Status, a.text, status)
	}
	return a
}

func TestAPhotographHasItsSettingsAndCanBeDownloaded(t *testing.T) {
	r := newRig(t, "64x48").start()
	r.expect(http.StatusOK, "PUT /api/settings", `{"exposure": "1/500"}`)
	r.expect(http.StatusOK, "PUT /api/settings", `{"gain": 2}`)
	for _, bad := range []string{`{"mode": "sepia"}`, `{"exposure": "3"}`, `{"exposure": "-1ms"}`, `{"exposure": "60s"}`, `{"gain": 1e9}`, `{"iso": 100}`, `[`} {
		r.expect(http.StatusBadRequest, "PUT /api/settings", bad)
	}
	var photo struct{ Name string }
	must(t, json.Unmarshal([]byte(r.expect(http.StatusOK, "POST /api/photos", "").text), &photo))

	download := func(ending, mediaType string) string {
		a := r.expect(http.StatusOK, "GET /gallery/"+photo.Name+ending, "")
		if got := a.Header.Get("Content-Type"); got != mediaType {
			t.Errorf("%s comes as %s", ending, got)
		}
		path := filepath.Join(t.TempDir(), "photo"+ending)
		must(t, os.WriteFile(path, []byte(a.text), 0o666))
		return path
	}
	raw, err := raster.ReadRaw(download(".dng", "image/x-adobe-dng"))
	must(t, err)
	if raw.Exposure != 2*time.Millisecond || raw.Gain != 2 || raw.Meta == nil {
		t.Errorf("the DNG has %v, gain %v and %d bytes of Schedule", raw.Exposure, raw.Gain, len(raw.Meta))
	}
	picture, err := raster.ReadImage(download(".jpg", "image/jpeg"), raster.ReadOptions{})
	must(t, err)
	if picture.Width != 64 {
		t.Errorf("the JPEG is %d wide", picture.Width)
	}
	r.expect(http.StatusOK, "DELETE /api/photos/"+photo.Name, "")
	r.expect(http.StatusNotFound, "GET /gallery/"+photo.Name+".dng", "")
}

func TestTheShutterButtonTakesAPhotographOrSaysWhyNot(t *testing.T) {
	r := newRig(t, "64x48")
	r.Camera.StayOpen = true
	must(t, os.WriteFile(r.folder, nil, 0o666)) // in the folder's way
	r.start()
	cam := <-r.opened
	complains := func() bool { return strings.Contains(r.ask("GET /api/status", "").text, "took no photograph") }

	cam.Post(camera.Button{Name: "shutter", Pressed: true})
	if err := <-r.reports; !complains() {
		t.Errorf("the status does not tell of %v", err)
	}
	must(t, os.Remove(r.folder))
	cam.Post(camera.Button{Name: "shutter", Pressed: true})
	eventually(t, "the error is gone", func() bool { return !complains() })
	if _, total, err := r.Gallery.List(0, 1); total != 1 {
		t.Errorf("there are %d photographs: %v", total, err)
	}
}

func TestAViewHasAPictureOnlyIfThatIsNew(t *testing.T) {
	r := newRig(t, "64x48").start()
	hasPicture := func(after string) bool {
		return strings.Contains(r.expect(http.StatusOK, "GET /api/view?after="+after, "").text, `name="picture"`)
	}
	eventually(t, "there is a picture", func() bool { return hasPicture("0") })
	if hasPicture("1000000000") {
		t.Error("an old picture was sent")
	}
}
