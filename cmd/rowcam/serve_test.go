package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/internal/testtool"
	"github.com/rowcam/rowcam/internal/web/editor"
	"github.com/rowcam/rowcam/raster"
)

// servePatience is far longer than any one step takes, even on a loaded machine.
const servePatience = 2 * time.Minute

// server is a process of rowcam serve, on a free port of loopback.
type server struct {
	*exec.Cmd
	link, url, token string
	temp             string // its TMPDIR
}

func startServer(t *testing.T, args ...string) *server {
	t.Helper()
	s := &server{Cmd: exec.Command("rowcam", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...), temp: t.TempDir()}
	s.Dir, s.Env, s.Stderr = t.TempDir(), append(os.Environ(), "TMPDIR="+s.temp), os.Stderr
	stdout, err := s.StdoutPipe()
	if err == nil {
		err = s.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if s.Process.Signal(os.Interrupt) != nil {
			_ = s.Process.Kill()
		}
		_ = s.Wait()
	})
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if token, ok := strings.CutPrefix(lines.Text(), "Token: "); ok {
			s.token = token
		}
		if link, ok := strings.CutPrefix(lines.Text(), "Open "); ok {
			s.link = link
			s.url, _, _ = strings.Cut(link, "?")
			return s
		}
	}
	t.Fatal("the server printed no link")
	return nil
}

// simulate starts a scheme, and returns a function that reads its events in turn.
func (s *server) simulate(t *testing.T, scheme editor.Scheme) (next func() editor.Event) {
	t.Helper()
	body, _ := json.Marshal(scheme)
	response, err := http.Post(s.url+"api/simulate", "application/json", bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		text, _ := io.ReadAll(response.Body)
		t.Fatalf("%s: %s", response.Status, text)
	}
	events := json.NewDecoder(response.Body)
	return func() (event editor.Event) {
		if err := events.Decode(&event); err != nil {
			t.Fatal(err)
		}
		return event
	}
}

func TestServeShowsCommandsThatGiveTheSameFiles(t *testing.T) {
	testtool.Need(t, "sh")
	scene := filepath.Join(t.TempDir(), "Bob's $scene.pfm")
	ramp := raster.NewImage(64, 48, 1)
	for i := range ramp.Pix {
		ramp.Pix[i] = float32(i%61) / 60
	}
	if err := raster.WriteImage(scene, ramp); err != nil {
		t.Fatal(err)
	}
	studio, picture := startServer(t, "--size", "64x48"), startServer(t, "--size", "64x48", "--scene", scene, "--linear")
	for _, c := range []struct {
		server *server
		scheme editor.Scheme
		says   string // in one of the commands
	}{
		{studio, editor.Scheme{Readout: "staggered:3", Exposure: "1 ms, 2ms, 1/125", Decode: "hdr", Pan: "-0.4", Ordinary: "8ms"}, "--shake -3.2,0"},
		{studio, editor.Scheme{Readout: "interlaced:2", Exposure: "500µs", Decode: "deskew", Method: "paper", LineTime: "40us"}, "--method paper"},
		{studio, editor.Scheme{Exposure: "1ms", Meter: "motion", Speed: "20", FullWellAt: "4ms"}, "--readout motion:motion.csv"},
		{studio, editor.Scheme{Exposure: "1ms", Meter: "rows"}, "--exposure rows.csv"},
		{studio, editor.Scheme{Readout: "interlaced:2", Exposure: "1ms", Decode: "frames", Mosaic: "mono"}, "decoded.gif"},
		{studio, editor.Scheme{Exposure: "20us", Decode: "video", Quality: "live", Wiring: "lattice", Mosaic: "mono"}, "--wiring lattice"},
		{picture, editor.Scheme{Exposure: "1ms", Align: "mid"}, "$scene.pfm' --linear"},
	} {
		c.scheme.Size = "64x48"
		script, files := "", []*editor.File(nil)
		next := c.server.simulate(t, c.scheme)
		for event := next(); !event.Done; event = next() {
			switch {
			case event.Error != "":
				t.Fatalf("%+v: %s", c.scheme, event.Error)
			case event.Command != "":
				script += event.Command + "\n"
			case event.File != nil:
				files = append(files, event.File)
			}
		}
		shell := exec.Command("sh", "-ec", script)
		shell.Dir = t.TempDir()
		if out, err := shell.CombinedOutput(); err != nil || len(files) != 4 || !strings.Contains(script, c.says) {
			t.Fatalf("%d files came of\n%s%v: %s", len(files), script, err, out)
		}
		for _, file := range files {
			if own, err := os.ReadFile(filepath.Join(shell.Dir, file.Name)); !bytes.Equal(own, file.Data) {
				t.Errorf("%s differs from that of\n%s%v", file.Name, script, err)
			}
		}
		if left, _ := os.ReadDir(c.server.temp); len(left) > 0 {
			t.Errorf("the run left %v", left)
		}
	}
}

func TestServeRefusesASchemeInTheCommandsWords(t *testing.T) {
	next := startServer(t, "--size", "64x48").simulate(t, editor.Scheme{Exposure: "1ms,2ms", Align: "mid"})
	args, refusal := strings.Fields(next().Command), next().Error
	command := exec.Command(args[0], args[1:]...)
	command.Dir = t.TempDir()
	if said, _ := command.CombinedOutput(); refusal == "" || string(said) != "rowcam: "+refusal+"\n" {
		t.Errorf("the page says %q, and the command %q", refusal, said)
	}
}

func TestServeStopsCleanlyAmidWork(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no SIGTERM")
	}
	s := startServer(t, "--size", "64x48")
	view, err := http.Get(s.url + "live.mjpg")
	if err != nil {
		t.Fatal(err)
	}
	defer view.Body.Close()
	next := s.simulate(t, editor.Scheme{Size: "1280x1280", Readout: "staggered:3", Exposure: "1ms,2ms,8ms", Decode: "hdr"})
	for event := next(); !strings.Contains(event.Command, "simulate"); {
		event = next()
	}
	if err := errors.Join(s.Process.Signal(syscall.SIGTERM), s.Wait()); err != nil {
		t.Errorf("SIGTERM: %v", err)
	}
	inTemp, _ := os.ReadDir(s.temp)
	inFolder, _ := os.ReadDir(s.Dir)
	if left := slices.Concat(inTemp, inFolder); len(left) > 0 {
		t.Errorf("the server left %v", left)
	}
}

func TestServeOnATakenPort(t *testing.T) {
	address := strings.Trim(strings.TrimPrefix(startServer(t, "--size", "64x48").url, "http:"), "/")
	second := exec.Command("rowcam", "serve", "--size", "64x48", "--listen", address)
	if said, _ := second.CombinedOutput(); second.ProcessState.ExitCode() != 1 || !bytes.Contains(said, []byte("choose another address with --listen")) {
		t.Errorf("%v: %s", second.ProcessState, said)
	}
}
