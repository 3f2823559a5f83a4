//go:build ignore

// Generate writes the Verilog's copy of the protocol's constants.
package main

import (
	"log"
	"os"

	"github.com/rowcam/rowcam/internal/protocol"
)

func main() {
	if err := os.WriteFile("verilog/protocol.vh", []byte(protocol.Verilog()), 0o644); err != nil {
		log.Fatal(err)
	}
}
