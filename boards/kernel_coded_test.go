//go:build vm

package boards_test

import (
	"errors"
	"os"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/emu"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/internal/metric"
	"github.com/rowcam/rowcam/internal/scene"
	"github.com/rowcam/rowcam/raster"
	"github.com/rowcam/rowcam/recon"
)

const codedBoard = `base = ['emu']
[sensor]
size = '96x64'
line-time = '1ms'
[capture]
device = '/dev/video9'
[link]
spi = '/dev/spidev0.0'
`

var codedPixels = emu.Pixels{FullWellAt: 4 * time.Millisecond}

// codedRig stands where the FPGA, its sensor and their receiver would: it answers the far side of
// the kernel's SPI bus with an emulated sequencer, and feeds what its pins expose to v4l2loopback.
type codedRig struct {
	sensor addrgen.Sensor
	scene  emu.Scene
	video  *os.File
	began  time.Time

	mu        sync.Mutex
	sequencer *emu.Sequencer
	array     *emu.Array
	swallow   int // frames that the receiver loses without counting them
}

func startCodedRig(t *testing.T, sensor addrgen.Sensor, swallow int) *codedRig {
	still := emu.Truth(scene.Studio(sensor.Width, sensor.Height), sensor, 0)
	r := &codedRig{
		sensor: sensor, scene: scene.Picture(still, sensor.Width, sensor.Height), video: openLoopback(sensor), began: time.Now(),
		sequencer: sure(emu.NewSequencer(addrgen.Gateware{Clock: sensor.Clock})), array: sure(emu.NewArray(sensor)), swallow: swallow,
	}
	t.Cleanup(func() { sure(0, r.video.Close()) })
	answerSPI(t, func(mosi, miso []byte) { r.step(t, func() error { return r.sequencer.Tx(mosi, miso) }) })
	done := t.Context().Done()
	var running sync.WaitGroup
	running.Go(func() {
		for tick := time.Tick(2 * time.Millisecond); ; r.step(t, func() error { return nil }) {
			select {
			case <-done:
				return
			case <-tick:
			}
		}
	})
	t.Cleanup(running.Wait)
	return r
}

// step runs the sequencer up to the present, and then does something to it.
func (r *codedRig) step(t *testing.T, do func() error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for out := range r.sequencer.Run(r.sensor.Clock.Ticks(time.Since(r.began))) {
		if windows := sure(r.array.Apply(out.Pins)); windows != nil {
			r.deliver(windows)
		}
	}
	if err := do(); err != nil {
		t.Error(err)
	}
}

// deliver sends a frame's rows in the order in which they were read.
func (r *codedRig) deliver(windows []emu.Window) {
	if r.swallow--; r.swallow >= 0 {
		return
	}
	var raw raster.Raw
	if err := codedPixels.Expose(&raw, r.sensor, r.scene, windows); err != nil {
		panic(err)
	}
	rows := make([]int, raw.Height)
	for y := range rows {
		rows[y] = y
	}
	slices.SortFunc(rows, func(a, b int) int { return int((windows[a].Close - windows[b].Close) / time.Microsecond) })
	var wire []byte
	for _, y := range rows {
		for _, count := range raw.Row(y) {
			wire = append(wire, byte(count), byte(count>>8))
		}
	}
	sure(r.video.Write(wire))
}

// openLoopback starts v4l2loopback's output side in Y16. Package v4l2 only captures, so the two requests are spelled out.
func openLoopback(sensor addrgen.Sensor) *os.File {
	const output, y16, progressive = 2, 0x20363159, 1
	video, kind := sure(os.OpenFile("/dev/video9", os.O_RDWR, 0)), uint32(output)
	format := struct {
		kind uint32
		_    [0]uintptr
		pix  [50]uint32
	}{kind: kind, pix: [50]uint32{uint32(sensor.Width), uint32(sensor.Height), y16, progressive}}
	const setFormat, streamOn = 0xc0005605 | unsafe.Sizeof(format)<<16, 0x40045612
	_, _, first := syscall.Syscall(syscall.SYS_IOCTL, video.Fd(), setFormat, uintptr(unsafe.Pointer(&format)))
	_, _, second := syscall.Syscall(syscall.SYS_IOCTL, video.Fd(), streamOn, uintptr(unsafe.Pointer(&kind)))
	if first != 0 || second != 0 {
		panic(errors.Join(first, second))
	}
	return video
}

func codedShots(sensor addrgen.Sensor) (shots []camera.Shot) {
	const ms = time.Millisecond
	for i, order := range []string{"staggered:3", "interlaced:2", "random:7", "rolling", "lattice", "staggered:3"} {
		exposures := []time.Duration{4 * ms, time.Duration(8+i) * ms, 32 * ms}
		shots = append(shots, camera.Shot{Order: sure(addrgen.ParseOrder(order, sensor)), RowExposures: exposures})
	}
	return shots
}

// checkExact compares a frame with a simulation that involves neither the kernel nor the pipeline.
func (r *codedRig) checkExact(t *testing.T, f *camera.Frame) {
	want := sure(emu.Simulate(sure(addrgen.Compile(r.sensor, f.Shot.Coding())), r.scene, codedPixels))
	if !slices.Equal(f.Raw.Pix, want.Pix) {
		t.Errorf("frame %d is not the one that its shot makes", f.Number)
	}
}

func TestVMCodedShotsArriveBitExact(t *testing.T) {
	board := ownProfile(t, codedBoard)
	rig := startCodedRig(t, sure(boards.Load(board)).Sensor, 0)
	frames := sure(openReal(t, board).Shoot(t.Context(), codedShots(rig.sensor)...))
	for _, f := range frames {
		rig.checkExact(t, f)
	}
	picture := sure(recon.HDR(recon.Frame{Raw: frames[0].Raw, Schedule: frames[0].Schedule}, recon.Options{}))
	psnr := metric.ToneMappedPSNR(picture, emu.Truth(rig.scene, rig.sensor, 0))
	if t.Logf("decoded at %.1f dB", psnr); psnr < 20 {
		t.Errorf("the decoded frame is only %.1f dB from the scene", psnr)
	}
}

func TestVMReceiverThatLosesItsFirstFrameMislabelsNone(t *testing.T) {
	board := ownProfile(t, codedBoard)
	rig := startCodedRig(t, sure(boards.Load(board)).Sensor, 1)
	frames, err := openReal(t, board).Shoot(t.Context(), codedShots(rig.sensor)...)
	valid := slices.DeleteFunc(frames, func(f *camera.Frame) bool { return f.Err != nil })
	if len(valid) < 4 {
		t.Errorf("only %d frames are valid: %v", len(valid), err)
	}
	for _, f := range valid {
		rig.checkExact(t, f)
	}
}

func TestVMDoctorChecksTheLink(t *testing.T) {
	board := ownProfile(t, codedBoard)
	startCodedRig(t, sure(boards.Load(board)).Sensor, 0)
	expectLines(t, diagnose(t, board, false), "ok link: a 50MHz sequencer", "ok frames: 8 of 8")
}
