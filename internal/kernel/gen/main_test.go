package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// need skips a test whose tool is missing, except in CI. This module cannot import rowcam's testtool.
func need(t *testing.T, tool string) {
	if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func write(t *testing.T, dir, name string, text []byte) {
	if err := os.WriteFile(filepath.Join(dir, name), text, 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestGeneratedFilesAreFresh(t *testing.T) {
	files := must(generate(kernelDir))
	for name, want := range files {
		if got, _ := os.ReadFile(filepath.Join(kernelDir, name)); !bytes.Equal(got, want) {
			t.Errorf("%s is stale; run go generate ./internal/kernel", name)
		}
	}
	for _, path := range must(filepath.Glob(filepath.Join(kernelDir, "*.*"))) {
		if files[filepath.Base(path)] == nil && bytes.HasPrefix(must(os.ReadFile(path)), []byte(header)) {
			t.Errorf("%s has lost its source; delete it", path)
		}
	}
}

func TestEveryKernelIsComparedWithItsTwin(t *testing.T) {
	var tests []byte
	for _, path := range must(filepath.Glob(filepath.Join(kernelDir, "*_test.go"))) {
		tests = append(tests, must(os.ReadFile(path))...)
	}
	for _, path := range must(filepath.Glob(filepath.Join(kernelDir, "*.go"))) {
		for _, function := range strings.Split(string(must(os.ReadFile(path))), "\nfunc ")[1:] {
			name, _, _ := strings.Cut(function, "(")
			marked := regexp.MustCompile(`for \w+ := \w+Vector\(`).MatchString(function)
			if marked && !regexp.MustCompile(`\b`+name+`\(`).Match(tests) {
				t.Errorf("no test calls %s, of %s", name, path)
			}
		}
	}
}

// language generates a copy of the package's frame around the kernels in testdata.
func language(t *testing.T) (dir string, files map[string][]byte) {
	dir = t.TempDir()
	for _, pattern := range []string{"../cpu*", "../lane.go", "../twin_test.go", "testdata/*", "../../../go.*"} {
		for _, path := range must(filepath.Glob(pattern)) {
			write(t, dir, filepath.Base(path), must(os.ReadFile(path)))
		}
	}
	files = must(generate(dir))
	for name, text := range files {
		if strings.HasPrefix(name, "language") {
			write(t, dir, name, text)
		}
	}
	return dir, files
}

func TestTheWholeLanguageMatchesGo(t *testing.T) {
	dir, _ := language(t)
	run := func(t *testing.T, goarch string, flags ...string) {
		test := exec.Command("go", append([]string{"test"}, flags...)...)
		test.Dir, test.Env = dir, append(os.Environ(), "GOARCH="+goarch)
		if out, err := test.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	}
	t.Run("native", func(t *testing.T) { run(t, "") })
	t.Run("arm64", func(t *testing.T) {
		need(t, "qemu-aarch64")
		run(t, "arm64", "-exec", "qemu-aarch64")
	})
}

func TestWordsMatchTheirMnemonics(t *testing.T) {
	need(t, "llvm-mc")
	_, files := language(t)
	var assembly []byte
	for _, set := range []map[string][]byte{files, must(generate(kernelDir))} {
		for _, text := range set {
			assembly = append(assembly, text...)
		}
	}
	words := regexp.MustCompile(`WORD \$0x(\w+) // (.*)`).FindAllSubmatch(assembly, -1)
	var mnemonics bytes.Buffer
	for _, word := range words {
		fmt.Fprintf(&mnemonics, "%s\n", word[2])
	}
	llvm := exec.Command("llvm-mc", "-triple=aarch64", "-show-encoding")
	llvm.Stdin = &mnemonics
	encoded := regexp.MustCompile(`\[0x(..),0x(..),0x(..),0x(..)\]`).FindAllSubmatch(must(llvm.Output()), -1)
	if all := bytes.Count(assembly, []byte("\tWORD ")); all == 0 || len(encoded) != all {
		t.Fatalf("llvm-mc assembled %d of %d words", len(encoded), all)
	}
	for i, e := range encoded {
		if want := fmt.Sprintf("%s%s%s%s", e[4], e[3], e[2], e[1]); string(words[i][1]) != want {
			t.Errorf("%s is %s, not %s", words[i][2], want, words[i][1])
		}
	}
}

func TestLoopsWithoutAVectorFormAreRefused(t *testing.T) {
	var crowd, sum string
	for k := range avx2Registers + 1 {
		crowd, sum = crowd+fmt.Sprintf("v%d := a[i+%[1]d]; ", k), sum+"+v"+strconv.Itoa(k)
	}
	for body, want := range map[string]string{
		"if a[i] > 0 { a[i] = 1 }": "store after the if",
		"last = a[i]":              "outlives the iteration",
		"a[i] = a[3*i]":            "index with i or 2*i",
		"a[i] = float32(i)":        "i may only index",
		"a[2*i] = 1":               "needs one to [2*i+1]",
		"a[i+1] = a[i]":            "reads what an earlier iteration wrote",
		"b[i] += b[i]":             "not uint8",
		"break":                    "no vector form",
		crowd + "a[i] = 0" + sum:   "split it",
	} {
		dir := t.TempDir()
		write(t, dir, "bad.go", []byte(
			"package kernel\nfunc F(a []float32, b []uint8, last float32) {\nfor i := fVector(a, b); i < len(a); i++ { "+body+" }\n}"))
		if _, err := generate(dir); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "bad.go:3") {
			t.Errorf("%s: got %v, want %q and its place", body, err, want)
		}
	}
}
