package boards_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/boards"
)

func TestFPGAProfilesStateTheirRowLimits(t *testing.T) {
	for _, name := range []string{"icezero", "icebreaker"} {
		p, err := boards.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		if want := fmt.Sprintf("%d rows by memory, %d by pins", p.FPGA.RowsByMemory(), p.FPGA.RowsByPins()); !strings.Contains(p.Description, want) {
			t.Errorf("%q does not say %q", p.Description, want)
		}
	}
}

func TestFPGARefusesASensorThatItCannotDrive(t *testing.T) {
	for want, flags := range map[string]map[string]string{
		"address pins for 1024 rows": {"size": "64x1025"},
		"memory for 888 rows":        {"size": "64x889"},
		"runs at 50MHz":              {"clock": "25MHz"},
	} {
		p, err := boards.Load("icezero")
		if err == nil {
			err = p.Override(flags)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
