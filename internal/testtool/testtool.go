// Package testtool holds what the tests of several packages share.
package testtool

import (
	"os"
	"os/exec"
	"testing"
)

// Need skips a test whose tools are not installed. In CI that is a failure.
func Need(t testing.TB, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err == nil {
			continue
		}
		if os.Getenv("CI") != "" {
			t.Fatalf("%s is not installed", tool)
		}
		t.Skipf("%s is not installed", tool)
	}
}
