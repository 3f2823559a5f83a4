package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/rowcam/rowcam/internal/testtool"
)

// manual returns the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("../../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(text)
	}
	return pages
}

// TestManualRuns runs each page's sh blocks, in order, in an empty folder. Commands that need hardware stand in console blocks.
func TestManualRuns(t *testing.T) {
	testtool.Need(t, "bash")
	for path, text := range manual(t) {
		var script strings.Builder
		for _, block := range regexp.MustCompile("(?ms)^```sh\n(.*?)^```").FindAllStringSubmatch(text, -1) {
			script.WriteString(block[1])
		}
		if script.Len() == 0 {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			if strings.Contains(script.String(), "ffmpeg") {
				testtool.Need(t, "ffmpeg")
			}
			shell := exec.CommandContext(t.Context(), "bash", "-ex", "-o", "pipefail", "-c", script.String())
			shell.Dir = t.TempDir()
			if output, err := shell.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	pages, code := manual(t), regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	for path, text := range pages {
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(pages["../../README.md"], "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			content, err := os.ReadFile(target)
			heading := regexp.MustCompile(`(?im)^#+ \W*` + strings.ReplaceAll(regexp.QuoteMeta(link[2]), "-", `\W+`) + `\W*$`)
			if err != nil || link[2] != "" && !heading.Match(content) {
				t.Errorf("%s: %s leads nowhere", path, link[0])
			}
		}
	}
}

// parses checks the commands and flags of each rowcam command line in a text, and returns how many there are.
func parses(t *testing.T, where, text string) int {
	lines := regexp.MustCompile(`(?m)^(?:\$ |    )(?:sudo )?rowcam ([^|#>&\n]*)`).FindAllStringSubmatch(text, -1)
	for _, line := range lines {
		parser := newParser(new(bytes.Buffer), new(bytes.Buffer), kong.Exit(func(int) {}))
		parsed, err := kong.Trace(parser, strings.Fields(line[1]))
		if err != nil || parsed.Error != nil {
			t.Errorf("%s: rowcam %s: %v", where, line[1], []error{err, parsed.Error})
		}
	}
	return len(lines)
}

func TestManualAndHelpGiveCommandsThatParse(t *testing.T) {
	for path, text := range manual(t) {
		parses(t, path, text)
	}
	for _, command := range newParser(nil, nil).Model.Leaves(true) {
		for node := command; node.Parent != nil; node = node.Parent {
			if parses(t, node.Path(), node.Detail) == 0 {
				t.Errorf("the help of %s has no example", node.Path())
			}
		}
	}
}

func TestCompletion(t *testing.T) {
	for line, want := range map[string][]string{
		"de":                      {"demo", "decode"},
		"decode d":                {"deskew"},
		"compile --ex":            {"--exposure"},
		"compile --align ":        {"end", "mid"},
		"flash --board ice":       {"icebreaker", "icezero"},
		"decode hdr raw.pgm -o ":  nil,
		"flash --dry-run --persi": {"--persist"},
		"capture --mode l":        {"low-light", "lucky"},
		"capture --mode = h":      {"hdr"},
		"capture --align =":       {"end", "mid"},
		"capture --mode=h":        {"--mode=hdr"},
		"compile --readout r":     {"rolling", "random"},
		"demo hdr v":              {"video"},
		"demo -o ":                nil,
		"bench unp":               {"unpack"},
		"boards ice":              {"icebreaker", "icezero"},
		"--ver":                   {"--version"},
	} {
		var out bytes.Buffer
		status := run(append([]string{"complete", "--"}, strings.Split(line, " ")...), &out, &out)
		if got := strings.Fields(out.String()); status != 0 || !slices.Equal(got, want) {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
}
