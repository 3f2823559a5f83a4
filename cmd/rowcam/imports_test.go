package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// TestPackagesKeepTheirOrder holds the code to the table in docs/architecture.md.
func TestPackagesKeepTheirOrder(t *testing.T) {
	const module = "github.com/rowcam/rowcam/"
	_, table, _ := strings.Cut(manual(t)["../../docs/architecture.md"], "| Package | Job |")
	table, _, _ = strings.Cut(table, "\n\n")
	rank := map[string]int{}
	for i, line := range strings.Split(table, "\n")[2:] {
		for _, name := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(strings.Split(line, "|")[1], -1) {
			rank[module+name[1]] = i + 1
		}
	}
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listed)) {
		names := strings.Fields(line)
		if strings.Contains(names[0], "/internal/") {
			continue
		}
		if rank[names[0]] == 0 {
			t.Errorf("%s is public, but not in the table", names[0])
		}
		for _, dependency := range names[1:] {
			if rank[dependency] >= max(1, rank[names[0]]) {
				t.Errorf("%s reaches %s", names[0], dependency)
			}
		}
	}
}
