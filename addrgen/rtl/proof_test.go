package rtl_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"
)

// The properties stand at the end of each module. A bounded check from power-up and an
// induction prove them for all time; the covers show that no assumption makes that empty.
func TestProofs(t *testing.T) {
	needSlow(t, "yosys", "yosys-smtbmc", "z3")
	for _, proof := range []struct {
		module, parameter string
		value             int
		modes             []string
	}{
		{"row_driver", "ADDRESS_BITS", 16, []string{"prove", "cover"}},
		{"table_queue", "WORDS", readReport(t, "icezero").Memory, []string{"prove"}},
		{"table_queue", "WORDS", readReport(t, "icebreaker").Memory, []string{"prove"}},
		{"table_queue", "WORDS", 3, []string{"cover"}}, // a ring that a short trace can go round
	} {
		t.Run(fmt.Sprint(proof.module, " ", proof.value), func(t *testing.T) {
			t.Parallel()
			model := filepath.Join(t.TempDir(), "model.smt2")
			// Cutting the memory out lets it return any word at any time, which only strengthens the proof.
			run(t, "yosys", "-q", "-p", fmt.Sprintf(`read_verilog -formal verilog/row_driver.v verilog/pulser.v verilog/table_queue.v verilog/table_memory.v
				hierarchy -top %s -chparam %s %d; cutpoint t:*table_memory*; prep -flatten; memory_map; opt -fast; dffunmap; write_smt2 %s`,
				proof.module, proof.parameter, proof.value, model))
			for _, mode := range proof.modes {
				for _, flags := range map[string][][]string{"prove": {{"-t", "2"}, {"-i", "-t", "2"}}, "cover": {{"-c", "-t", "24"}}}[mode] {
					run(t, "yosys-smtbmc", append(flags, "-s", "z3", "--unroll", "--logic", "QF_BV", "--noprogress", model)...)
				}
			}
		})
	}
}

func run(t *testing.T, tool string, args ...string) {
	t.Helper()
	if output, err := exec.Command(tool, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s %v: %v\n%s", tool, args, err, output)
	}
}
