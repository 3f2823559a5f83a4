package gpio_test

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rowcam/rowcam/gpio"
	"github.com/rowcam/rowcam/internal/chipmodel"
)

func someBitstream(seed uint64, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(data) // never fails
	copy(data, []byte{0x7e, 0xaa, 0x99, 0x7e})
	return data
}

func ice40Board(hardwareSPI bool, expects []byte) (*gpio.ICE40, *chipmodel.ICE40) {
	port := &gpio.ICE40{Reset: "creset", Done: "cdone", Select: "ss", Clock: "sck", DataIn: "si", DataOut: "so"}
	return port, chipmodel.NewICE40(port, hardwareSPI, expects)
}

func wantReleased(t *testing.T, chip *chipmodel.Chip) {
	t.Helper()
	if held := chip.Claimed(); len(held) > 0 {
		t.Errorf("lines %v are still claimed", held)
	}
}

func TestICE40IsConfiguredOnEitherBus(t *testing.T) {
	for _, hardwareSPI := range []bool{false, true} {
		bitstream := someBitstream(1, 9001)
		port, board := ice40Board(hardwareSPI, bitstream)
		var progress []float64
		port.Progress = func(done float64) { progress = append(progress, done) }
		noError(t, port.Configure(t.Context(), bitstream))
		if !board.Done() || !slices.IsSorted(progress) || slices.Max(progress) != 1 {
			t.Errorf("hardware SPI %v: done %v after progress %v", hardwareSPI, board.Done(), progress)
		}
		wantReleased(t, &board.Chip)
	}
}

func TestICE40FaultsAreNamed(t *testing.T) {
	bitstream := someBitstream(1, 500)
	port, board := ice40Board(false, someBitstream(2, 500))
	err := port.Configure(t.Context(), bitstream)
	if wantError(t, err, "bitstream is for this FPGA"); !errors.Is(err, gpio.ErrNotDone) {
		t.Errorf("%v is not ErrNotDone", err)
	}
	wantReleased(t, &board.Chip)

	wantError(t, port.Configure(t.Context(), []byte("module top;")), "not an iCE40 bitstream")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := port.Configure(cancelled, bitstream); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled load gave %v", err)
	}
	wantReleased(t, &board.Chip)

	port.Chip = new(chipmodel.Chip) // with nothing plugged in
	wantError(t, port.Configure(t.Context(), bitstream), "check that the board is seated")
}

func TestStoreErasesOnlyWhatChanges(t *testing.T) {
	for _, hardwareSPI := range []bool{false, true} {
		bitstream := someBitstream(1, 3*4096+100)
		port, board := ice40Board(hardwareSPI, bitstream)
		before := someBitstream(2, 5*4096)
		board.Flash.Memory = bytes.Clone(before)
		noError(t, port.Store(t.Context(), bitstream))
		if !board.Done() || !bytes.Equal(board.Flash.Memory, slices.Concat(bitstream, before[len(bitstream):])) {
			t.Fatalf("hardware SPI %v: the flash holds something else, or the FPGA did not start", hardwareSPI)
		}
		bitstream[5000]++
		noError(t, port.Store(t.Context(), bitstream))
		if board.Flash.Erased != 4+1 {
			t.Errorf("%d sectors were erased, want 4 and then 1", board.Flash.Erased)
		}
		wantReleased(t, &board.Chip)
	}
}

func TestStoreNoticesAProtectedFlash(t *testing.T) {
	bitstream := someBitstream(1, 500)
	port, board := ice40Board(false, bitstream)
	board.Flash.Protected = true
	wantError(t, port.Store(t.Context(), bitstream), "write-protected")
	wantReleased(t, &board.Chip)
}

func TestCancelledStoreWritesNoMore(t *testing.T) {
	bitstream := someBitstream(1, 3*4096)
	port, board := ice40Board(true, bitstream)
	ctx, cancel := context.WithCancel(t.Context())
	port.Progress = func(float64) { cancel() }
	wantError(t, port.Store(ctx, bitstream), "written only up to 0x1000")
	if err := port.Store(ctx, someBitstream(2, 4096)); !errors.Is(err, context.Canceled) || board.Flash.Erased != 1 {
		t.Errorf("got %v after %d sectors were erased, want only the first of the first store", err, board.Flash.Erased)
	}
	wantReleased(t, &board.Chip)
}
