// Package rtl holds the sequencer's Verilog, and bitstreams built from it for iCE40 boards,
// so that using one takes no toolchain. scripts/gateware rebuilds them.
package rtl

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/rowcam/rowcam/internal/suggest"
)

//go:generate go run generate.go

//go:embed verilog
var sources embed.FS

//go:embed bitstreams/*.bin
var bitstreams embed.FS

// Sources returns the files of the Verilog module sequencer, which suits any FPGA.
func Sources() fs.FS {
	files, _ := fs.Sub(sources, "verilog") // fails only for an invalid name
	return files
}

// Bitstream returns the configuration for a board: "icezero" or "icebreaker".
func Bitstream(board string) ([]byte, error) {
	data, err := bitstreams.ReadFile("bitstreams/" + board + ".bin")
	if err == nil {
		return data, nil
	}
	names, _ := fs.Glob(bitstreams, "bitstreams/*.bin")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".bin")
	}
	return nil, fmt.Errorf("no gateware is built in for %q; %s", board, suggest.Hint(board, names))
}
