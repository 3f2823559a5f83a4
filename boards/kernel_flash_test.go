//go:build vm

package boards_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera"
	"github.com/rowcam/rowcam/gpio"
)

// The lines of the guest's simulated GPIO chip.
const lineRST, lineVSYNC, lineCRESET, lineCDONE, lineSS, lineSEL, lineSTROBE = 0, 4, 5, 6, 7, 8, 9

func simulatedLine(line int, file string) string {
	return sure(filepath.Glob(fmt.Sprintf("/sys/devices/platform/gpio-sim.*/gpiochip*/sim_gpio%d/%s", line, file)))[0]
}

func isHigh(line int) bool { return sure(os.ReadFile(simulatedLine(line, "value")))[0] == '1' }

func write(path, text string) { sure(0, os.WriteFile(path, []byte(text), 0)) }

// traceLines returns the levels of the simulated chip's lines, a bit each, after every write that some work makes.
func traceLines(work func()) (states []uint) {
	const tracing = "/sys/kernel/tracing/"
	write(tracing+"trace", "")
	write(tracing+"events/gpio/gpio_value/enable", "1")
	work()
	write(tracing+"events/gpio/gpio_value/enable", "0")
	first, state := -1, uint(0)
	for _, label := range sure(filepath.Glob("/sys/class/gpio/gpiochip*/label")) {
		if string(sure(os.ReadFile(label))) == "test\n" {
			sure(fmt.Sscanf(label, "/sys/class/gpio/gpiochip%d/", &first))
		}
	}
	for _, event := range regexp.MustCompile(`\d+ set [01]`).FindAllString(string(sure(os.ReadFile(tracing+"trace"))), -1) {
		var number, level int
		sure(fmt.Sscanf(event, "%d set %d", &number, &level))
		state = state&^(1<<(number-first)) | uint(level)<<(number-first)
		states = append(states, state)
	}
	return slices.Compact(states)
}

// answerSPI stands on the far side of the kernel's SPI bus until the test ends.
func answerSPI(t *testing.T, answer func(mosi, miso []byte)) {
	bus := sure(os.OpenFile("/dev/testspi", os.O_RDWR, 0))
	var running sync.WaitGroup
	running.Go(func() {
		mosi, miso := make([]byte, 4096), make([]byte, 4096)
		for last := false; !last; {
			n := sure(bus.Read(mosi))
			if last = t.Context().Err() != nil && n == 1; !last {
				answer(mosi[:n], miso[:n])
			}
			sure(bus.Write(miso[:n]))
		}
	})
	t.Cleanup(func() {
		write("/dev/spidev0.0", "\x00") // only a transfer ends a read of the bus
		running.Wait()
		sure(0, bus.Close())
	})
}

// flash runs the steps that load a shot, and returns their results.
func flash(ctx context.Context, board string, job boards.Flashing, shot addrgen.Shot) (results string, err error) {
	p := sure(boards.Load(board))
	if shot.Exposures != nil {
		job.Schedule = sure(addrgen.Compile(p.Sensor, shot))
	}
	for _, step := range sure(p.Flash(job)) {
		result, err := step.Run(ctx, nil)
		if results += result + "\n"; err != nil {
			return results, err
		}
	}
	return results, nil
}

func exposed(exposures ...time.Duration) addrgen.Shot { return addrgen.Shot{Exposures: exposures} }

func TestVMFlashStartsTheSequencer(t *testing.T) {
	board := ownProfile(t, strings.Replace(codedBoard, "[capture]\ndevice = '/dev/video9'\n", "", 1))
	startCodedRig(t, sure(boards.Load(board)).Sensor, 1000)
	shot := addrgen.Shot{Exposures: []time.Duration{4 * time.Millisecond}, FrameTime: 80 * time.Millisecond}
	expectLines(t, sure(flash(t.Context(), board, boards.Flashing{}, shot)), "a frame every 80ms")
}

const configurable = `base = ['icebreaker']
[gpio]
chip = 'test'
ice40 = { creset = 'CRESET', cdone = 'CDONE', ss = 'SS', spi = '/dev/spidev0.0' }
`

func TestVMFPGAIsConfiguredOverSpidev(t *testing.T) {
	board := ownProfile(t, configurable)
	bitstream := sure(sure(boards.Load(board)).Bitstream())
	var received []byte
	var done atomic.Bool
	answerSPI(t, func(mosi, _ []byte) {
		if !done.Load() && isHigh(lineCRESET) && !isHigh(lineSS) {
			received = append(received, mosi...)
			done.Store(len(received) >= len(bitstream)+7 && bytes.HasPrefix(received, bitstream))
		}
	})
	// Claiming an input changes the simulator's pull, so CDONE is driven over and over.
	cdone := simulatedLine(lineCDONE, "pull")
	var driving sync.WaitGroup
	t.Cleanup(driving.Wait)
	driving.Go(func() {
		for ; t.Context().Err() == nil; time.Sleep(100 * time.Microsecond) {
			write(cdone, map[bool]string{false: "pull-down", true: "pull-up"}[done.Load()])
		}
	})
	results, err := flash(t.Context(), board, boards.Flashing{}, addrgen.Shot{})
	expectLines(t, results, "CDONE is high")
	if !errors.Is(err, gpio.ErrNoSequencer) || !isHigh(lineCRESET) || !isHigh(lineSS) {
		t.Errorf("want a silent link after the gateware, with the FPGA running and deselected; got %v", err)
	}
}

func TestVMFlashNamesItsRemedies(t *testing.T) {
	fails := func(board string, wanted string) {
		t.Helper()
		_, err := flash(t.Context(), board, boards.Flashing{}, addrgen.Shot{})
		expectLines(t, fmt.Sprint(err), wanted)
	}
	fails(ownProfile(t, configurable), "no CDONE: CDONE stays high while CRESET is low; check that the board is seated")
	fails("icezero", "no GPIO chip is labelled pinctrl-rp1")
	answerSPI(t, func(_, miso []byte) { clear(miso) })
	fails("icebreaker", "iceprog")

	sure(0, syscall.Seteuid(1000))
	defer func() { sure(0, syscall.Seteuid(0)) }()
	fails("icebreaker", "access to /dev/spidev0.0 with a udev rule")
	fails("icezero", "access to /dev/gpiochip")
}

const i2cBoard = `[sensor]
control = 'two-exposures'
size = '96x64'
bits = 12
line-time = '100us'
min-exposure = '2 lines'
exposure-step = '1 line'
[registers]
i2c = '/dev/i2c-7'
i2c-address = 0x36
address-bytes = 2
exposures = [0x0202, 0x0224]
exposure-bytes = 2
least-code = 2
frame-length = 0x0340
`

func TestVMRegistersAreWrittenOverI2CAndSPI(t *testing.T) {
	shot := addrgen.Shot{Exposures: []time.Duration{time.Millisecond, 30 * time.Millisecond}, FrameTime: 51200 * time.Microsecond}
	sure(flash(t.Context(), ownProfile(t, i2cBoard), boards.Flashing{}, shot))
	expectRegisters(t, map[[2]byte]int{{0x02, 0x02}: 10, {0x02, 0x24}: 300, {0x03, 0x40}: 512})
	if _, err := flash(t.Context(), ownProfile(t, strings.Replace(i2cBoard, "0x36", "0x37", 1)), boards.Flashing{}, shot); err == nil {
		t.Error("a sensor that is not there took its registers")
	}

	var registers [128]atomic.Uint32
	answerSPI(t, func(mosi, miso []byte) {
		if mosi[0] >= 0x80 {
			registers[mosi[0]-0x80].Store(uint32(mosi[1]))
		}
		miso[1] = byte(registers[mosi[0]&0x7f].Load())
	})
	sure(flash(t.Context(), "cmv2000", boards.Flashing{}, exposed(17100, time.Millisecond)))
	if got := [...]uint32{registers[41].Load(), registers[42].Load(), registers[56].Load(), registers[57].Load()}; got != [...]uint32{2, 1, 0x32, 1} {
		t.Errorf("registers 41, 42, 56 and 57 hold %x", got)
	}
}

func TestVMCaptureWritesASecondExposureToTheRegisters(t *testing.T) {
	_, registers, _ := strings.Cut(i2cBoard, "[registers]")
	registers = strings.Replace(registers, "frame-length = 0x0340", "", 1)
	cam := openReal(t, ownProfile(t, "base = ['pi4-imx219']\n[sensor]\ncontrol = 'two-exposures'\n[registers]"+registers))
	line := cam.Info().LineTime
	shot := camera.Shot{RowExposures: []time.Duration{50 * line, 400 * line}}
	sure(0, cam.Stream(shot)) // or bubbles would follow it into the registers
	frame := sure(cam.Shoot(t.Context(), shot))[0]
	if s := frame.Schedule; s.Exposure(1) != 50*line || s.Exposure(2) != 400*line {
		t.Errorf("the pairs of rows were exposed for %v and %v", s.Exposure(1), s.Exposure(2))
	}
	const offset = 2 - 4 // the least code stands for the IMX219's four lines
	expectRegisters(t, map[[2]byte]int{{0x02, 0x02}: 50 + offset, {0x02, 0x24}: 400 + offset})
}

// expectRegisters reads numbers of two bytes from the guest's I2C device.
func expectRegisters(t *testing.T, wanted map[[2]byte]int) {
	t.Helper()
	bus := sure(gpio.OpenI2C("/dev/i2c-7", 0x36))
	defer bus.Close()
	for address, want := range wanted {
		var got [2]byte
		if sure(0, bus.Tx(address[:], got[:])); int(got[0])<<8|int(got[1]) != want {
			t.Errorf("register %x holds %x, want %d", address, got, want)
		}
	}
}

const benchBoard = `[sensor]
control = 'shared-bus'
size = '8x8'
bits = 8
clock = '1MHz'
line-time = '40ms'
reset-time = '4ms'
select-time = '10ms'
setup = '4ms'
hold = '4ms'
[gpio]
chip = 'test'
player = { rst = 'RST', sel = 'SEL', rst-addr = ['A0', 'A1', 'A2'] }
`

func TestVMPlayerDrivesTheLinesAndLeavesThemLow(t *testing.T) {
	board := ownProfile(t, benchBoard)
	expectLines(t, diagnose(t, board, false), "ok gpio: RST, SEL, A0, A1, A2 can be claimed")
	shot := addrgen.Shot{Order: addrgen.Order{2, 1, 0, 5, 4, 3, 7, 6}, Exposures: []time.Duration{60 * time.Millisecond}}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	states := traceLines(func() { expectLines(t, sure(flash(ctx, board, boards.Flashing{}, shot)), "at real-time priority") })
	for _, pin := range []int{lineRST, lineSEL} {
		var rows []uint
		for i, state := range states[1:] {
			if state&^states[i]>>pin&1 == 1 {
				rows = append(rows, state>>1&7)
			}
		}
		if want := []uint{2, 1, 0, 5, 4, 3, 7, 6, 2, 1}; len(rows) < len(want) || !slices.Equal(rows[:len(want)], want) {
			t.Errorf("line %d pulsed rows %v, want %v and so on", pin, rows, want)
		}
	}
	if last := states[len(states)-1]; last != 0 || isHigh(lineRST) || isHigh(lineSEL) {
		t.Errorf("the lines were left at %#b", last)
	}
}

func TestVMFlashAndButtonOnGPIO(t *testing.T) {
	cam := openReal(t, ownProfile(t, "base = ['pi4-imx219']\n[gpio]\nchip = 'test'\nflash = 'STROBE'\nbuttons = { shutter = 'VSYNC' }\n"))
	write(simulatedLine(lineVSYNC, "pull"), "pull-down")
	if event := <-cam.Events(); event.What != (camera.Button{Name: "shutter", Pressed: true}) {
		t.Errorf("the press came as %+v", event)
	}
	shot := camera.Shot{Exposure: 200 * time.Millisecond, Actions: []camera.Action{cam.Flash().FirstCurtain(2 * time.Millisecond)}}
	states := traceLines(func() {
		if _, lit := camera.Tag[camera.FlashTag](sure(cam.Shoot(t.Context(), shot))[0]); !lit {
			t.Error("the frame is not tagged as lit")
		}
	})
	if !slices.Equal(states, []uint{1 << lineSTROBE, 0}) {
		t.Errorf("the lines went through %b, want one pulse of STROBE", states)
	}
}
