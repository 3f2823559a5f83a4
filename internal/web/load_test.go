package web

import (
	"bufio"
	"fmt"
	"image/jpeg"
	"io"
	"mime"
	"mime/multipart"
	"net"
	"net/http"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// viewer is a video player that reads only when it is told to.
type viewer struct {
	*net.TCPConn
	parts *multipart.Reader
}

func (r *rig) viewer() viewer {
	c, err := net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(r.addr()))
	must(r.t, err)
	r.t.Cleanup(func() { _ = c.Close() })
	must(r.t, c.SetReadBuffer(64<<10))
	fmt.Fprint(c, "GET /live.mjpg HTTP/1.1\r\nHost: localhost\r\n\r\n")
	response, err := http.ReadResponse(bufio.NewReader(c), nil)
	must(r.t, err)
	_, parameters, err := mime.ParseMediaType(response.Header.Get("Content-Type"))
	must(r.t, err)
	return viewer{c, multipart.NewReader(response.Body, parameters["boundary"])}
}

// watch counts pictures until the connection ends.
func (v viewer) watch(count *atomic.Int64) {
	for {
		part, err := v.parts.NextPart()
		if err != nil {
			return
		}
		if _, err := jpeg.DecodeConfig(part); err == nil {
			count.Add(1)
		}
	}
}

// noisy makes the pictures large, so that they soon fill a connection.
func (r *rig) noisy() *rig {
	r.expect(http.StatusOK, "PUT /api/settings", `{"exposure": "100us", "gain": 16}`)
	return r
}

func (r *rig) awaitFrames(n int64) {
	until := r.Camera.Latest().Frames + n
	eventually(r.t, fmt.Sprint("frame ", until), func() bool { return r.Camera.Latest().Frames >= until })
}

// heap returns the least of several readings, since frames in passing add to any one.
func (r *rig) heap() int64 {
	var stats runtime.MemStats
	least := int64(1 << 62)
	for range 4 {
		r.awaitFrames(1)
		runtime.GC()
		runtime.ReadMemStats(&stats)
		least = min(least, int64(stats.HeapAlloc))
	}
	return least
}

func TestTwentyViewersHalfOfThemStalled(t *testing.T) {
	const each, frames = 10, 300
	r := newRig(t, "320x240")
	r.listener.stall = time.Hour // so that the stalled stay to the end
	r.start().noisy()
	var watchers sync.WaitGroup
	var seen [each]atomic.Int64
	var quick, stalled []viewer
	for i := range each {
		v := r.viewer()
		quick, stalled = append(quick, v), append(stalled, r.viewer())
		watchers.Go(func() { v.watch(&seen[i]) })
	}
	r.awaitFrames(60)
	before := r.heap()
	r.awaitFrames(frames)
	after, end := r.heap(), r.Camera.Latest()

	if end.Dropped != 0 {
		t.Errorf("%d frames were dropped: %s", end.Dropped, end.Reason)
	}
	// Holding on to each picture, even once for all viewers, would take several times as much.
	if pictures := int64(frames * len(end.Picture.JPEG)); after-before > pictures/3 {
		t.Errorf("the heap grew from %d to %d bytes, while %d were shown", before, after, pictures)
	}
	if open := len(r.listener.places); open != 2*each {
		t.Errorf("%d connections are open", open)
	}
	fewest := end.Frames
	for i := range seen {
		fewest = min(fewest, seen[i].Load())
	}

	// The stalled viewers were stalled indeed: little waits for them. And their leaving frees everything.
	var waiting atomic.Int64
	must(t, stalled[0].CloseWrite())
	stalled[0].watch(&waiting)
	if fewest < 2*waiting.Load() || waiting.Load() == 0 {
		t.Errorf("a quick viewer saw %d pictures, and a stalled one %d", fewest, waiting.Load())
	}
	for _, v := range append(quick, stalled...) {
		must(t, v.Close())
	}
	watchers.Wait()
	eventually(t, "all have left", func() bool { return len(r.listener.places) == 0 })
	t.Logf("%d frames, %d dropped; each quick viewer saw at least %d, and %d waited for a stalled one; heap %d KiB, then %d KiB",
		end.Frames, end.Dropped, fewest, waiting.Load(), before>>10, after>>10)
}

func TestAStalledViewerIsDroppedAndLetsTheCameraClose(t *testing.T) {
	r := newRig(t, "320x240")
	r.listener.stall, r.Camera.Linger = time.Second, 100*time.Millisecond
	v := r.start().noisy().viewer()
	eventually(t, "the viewer is dropped", func() bool { return len(r.listener.places) == 0 })
	eventually(t, "the camera is closed", func() bool { return !r.Camera.Latest().Running })
	if n, _ := io.Copy(io.Discard, v); n == 0 {
		t.Error("the viewer was dropped before it stalled")
	}
}
