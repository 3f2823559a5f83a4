package rtl_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/addrgen/rtl"
	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/internal/protocol"
)

// report is what scripts/gateware records of a build.
type report struct {
	Clock        int64
	Memory       int
	AddressBits  int `toml:"address-bits"`
	Buses        int
	Cells        int
	FastestClock addrgen.Hertz `toml:"fastest-clock"`
	Sources      string        `toml:"sources-sha256"`
	Bitstream    string        `toml:"bitstream-sha256"`
}

func (r report) gateware() addrgen.Gateware {
	return addrgen.Gateware{Clock: addrgen.Hertz(r.Clock), Memory: r.Memory, AddressBits: r.AddressBits, Buses: r.Buses}
}

func read(t testing.TB, paths ...string) (all []byte) {
	t.Helper()
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, data...)
	}
	return all
}

func readReport(t testing.TB, board string) (r report) {
	t.Helper()
	if err := toml.Unmarshal(read(t, "bitstreams/"+board+".toml"), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestConstantsAreFresh(t *testing.T) {
	if string(read(t, "verilog/protocol.vh")) != protocol.Verilog() {
		t.Error("verilog/protocol.vh is stale; run go generate ./addrgen/rtl")
	}
}

func TestBitstreamsAreFresh(t *testing.T) {
	for _, board := range []string{"icezero", "icebreaker"} {
		r := readReport(t, board)
		sources, _ := filepath.Glob("verilog/*")
		sources = append(sources, "boards/"+board+".pcf", "boards/"+board+".v")
		bitstream, err := rtl.Bitstream(board)
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Sprintf("%x", sha256.Sum256(read(t, sources...))) != r.Sources || fmt.Sprintf("%x", sha256.Sum256(bitstream)) != r.Bitstream {
			t.Errorf("the bitstream for %s is stale; run scripts/gateware", board)
		}

		profile, err := boards.Load(board)
		if err != nil {
			t.Fatal(err)
		}
		if fpga := profile.FPGA; fpga.Gateware != r.gateware() || fpga.Cells != r.Cells || fpga.Clock > r.FastestClock {
			t.Errorf("the profile of %s says %+v, and its build %+v", board, *fpga, r)
		}
	}
}

func TestUnknownBoard(t *testing.T) {
	if _, err := rtl.Bitstream("icezer0"); err == nil || !strings.Contains(err.Error(), "icezero") {
		t.Errorf("got the error %v, want one that names icezero", err)
	}
}
