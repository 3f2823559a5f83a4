package logic

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

// readAll taps the first 64 bits of a capture's channels.
func readAll(c *Capture) (samples []Sample, err error) {
	var taps []Tap
	for i, channel := range c.Channels {
		for bit := 0; bit < channel.Width && len(taps) < 64; bit++ {
			taps = append(taps, Tap{i, bit, 1 << len(taps)})
		}
	}
	err = c.Read(taps, func(s Sample) bool {
		samples = append(samples, s)
		return len(samples) < 1e5
	})
	return samples, err
}

// told returns the channels, step and samples of a file as text, or its error.
func told(name string, file []byte) string {
	c, err := Open(bytes.NewReader(file), name)
	if err != nil {
		return err.Error()
	}
	samples, err := readAll(c)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(c.Channels, c.Step, c.StepKnown, samples)
}

const (
	header   = "$timescale 1 ns $end\n$var wire 1 ! a $end\n$enddefinitions $end\n"
	vectors  = "$version Icarus Verilog $end $timescale\n100ps\n$end $scope module t $end $var reg 3 #$ v [4:2] $end $var real 64 r level $end $var wire 1 ! x/y $end $upscope $end $enddefinitions $end\n#0 $dumpvars bx #$ 0! r0.5 r $end #15 b10 #$ $comment 1! $end #20 H! #20 bz1 #$ #90"
	export2  = "Time [s],a,b\n-0.000001000,0,1\n0.000000020,1,1\n0.000000050,1,1\n"
	metadata = "[global]\n[device 1]\ncapturefile=logic-1\nsamplerate=20 MHz\nunitsize=2\nprobe1=a\nprobe10=b\n"
)

// archive zips pairs of a name and a content.
func archive(method uint16, files ...string) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for file := range slices.Chunk(files, 2) {
		f, _ := w.CreateHeader(&zip.FileHeader{Name: file[0], Method: method})
		_, _ = f.Write([]byte(file[1]))
	}
	_ = w.Close()
	return b.Bytes()
}

func wide(text string) (b []byte) {
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		b = append(b, byte(unit), byte(unit>>8))
	}
	return b
}

func TestFormats(t *testing.T) {
	fromExport := "[{ a 1 -1} { b 1 -1}] 1 false [{-1000 2 0} {20 3 0} {50 3 0}]"
	fromSession := "[{ a 1 -1} { b 1 -1}] 50 true [{0 0 0} {50 1 0} {150 2 0} {200 2 0}]"
	for _, c := range []struct {
		file []byte
		want string
	}{
		{[]byte(vectors), "[{t v 3 2} {t.x y 1 -1}] 0.1 true [{0 0 7} {1.5 2 0} {2 9 6} {9 9 6}]"},
		{[]byte("$comment Acquisition with 1/8 channels at 8 MHz $end\r\n" + header + "#0 1!\r\n#250 0!"), "[{ a 1 -1}] 125 true [{0 1 0} {250 0 0}]"},
		{[]byte(export2), fromExport},
		{wide(strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(export2)), fromExport},
		{[]byte("Time[us], a, b\n-1,0,1\n.02,1,1\n5e-2,1,1"), fromExport},
		{[]byte("Time [s],a\n2026-01-30T23:59:59.999999990+01:00,1\n2026-01-31T00:00:00.000000030+01:00,0\n"), "[{ a 1 -1}] 1 false [{0 1 0} {40 0 0}]"},
		{archive(zip.Deflate, "version", "1", "metadata", strings.ReplaceAll(metadata, "=", " = "), "logic-1", "\x00\x00\x01\x00\x01\x01\x00\x02\x00\x02"), fromSession},
		{archive(zip.Deflate, "version", "2", "logic-1-2", "\x00\x01\x01\x00\x02\x00\x02", "logic-1-1", "\x00\x00\x01", "metadata", metadata), fromSession},
	} {
		if got := told("capture", c.file); got != c.want {
			t.Errorf("%.60q:\n got %s\nwant %s", c.file, got, c.want)
		}
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	var bomb bytes.Buffer
	w := zip.NewWriter(&bomb)
	for name, text := range map[string]string{"version": "2", "metadata": metadata} {
		f, _ := w.Create(name)
		_, _ = f.Write([]byte(text))
	}
	_, _ = w.CreateRaw(&zip.FileHeader{Name: "logic-1-1", Method: zip.Deflate, UncompressedSize64: 4 << 30})
	_ = w.Close()

	for _, c := range [][3]string{
		{"a.vcd", "", "a.vcd is empty"},
		{"a.vcd", header + "#5\n1!\n0! 1!\n#4\n", "a.vcd line 7: time runs backwards"},
		{"a.vcd", header + "#5\r\n\r\n1?\n", `line 6: no $var declares the code "?"`},
		{"a.vcd", header + "#99999999999999999999", "line 4: \"#99999999999999999999\" is not a time"},
		{"a.vcd", header + "#0\nb12 !", "line 5: \"b12\" is not a binary value"},
		{"a.vcd", header + "#0\nb1", "line 5: the file ends between a value and its code"},
		{"a.vcd", header + strings.Repeat("1", maxWord+1), "line 4: a word is longer than the limit"},
		{"a.vcd", "$date\ntoday", "line 2: the file ends inside the $date of line 1"},
		{"a.vcd", "$enddefinitions $end", "no $timescale"},
		{"a.vcd", strings.Repeat("$scope module m $end\n", 300), "line 257: scopes nest deeper"},
		{"a.vcd", strings.Repeat("$var wire 1 ! a $end\n", maxVariables+1), "more than 200000 variables"},
		{"a.csv", export2 + "0.1,1,3.3\n", `a.csv line 5: "b" is "3.3", not 0 or 1`},
		{"a.csv", export2 + "0,1,1\n", "line 5: time runs backwards"},
		{"a.csv", export2 + "soon,1,1\n", `line 5: time "soon" is not a number`},
		{"a.csv", export2 + "#VALUE!,1,1\n", `line 5: time "#VALUE!" is not a number`},
		{"a.sal", "PK", "export its raw data as CSV"},
		{"a.png", "\x89PNG", "is not a VCD file"},
		{"a.sr", "PK\x03\x04", "not a whole sigrok session"},
		{"a.sr", string(archive(zip.Store, "version", "3")), `version "3" is not supported`},
		{"a.sr", string(archive(zip.Store, "version", "2", "metadata", metadata, "logic-1-2", "")), `"logic-1-1" are missing`},
		{"a.sr", bomb.String(), "unpack to 4.29 GB of samples, over the limit"},
	} {
		if got := told(c[0], []byte(c[1])); !strings.Contains(got, c[2]) {
			t.Errorf("got %.200s\nwant %s", got, c[2])
		}
	}
}

// Codes of one letter take a quick path, and longer ones the plain one; so do words that are cut by a read.
func TestQuickChangesMatchPlainOnes(t *testing.T) {
	read := func(suffix string) []Sample {
		rng := rand.New(rand.NewPCG(1, 1))
		text := "$timescale 1ns $end "
		for _, code := range "ab#$" {
			text += fmt.Sprintf("$var wire 1 %c%s w $end ", code, suffix)
		}
		text += "$enddefinitions $end"
		for at := range 1000 {
			text += fmt.Sprintf("\n#%d %c%c%s", at/2, "01xZ"[rng.IntN(4)], "ab#$"[rng.IntN(4)], suffix)
		}
		c, err := Open(iotest.HalfReader(strings.NewReader(text)), "a.vcd")
		if err != nil {
			t.Fatal(err)
		}
		samples, err := readAll(c)
		if err != nil {
			t.Fatal(err)
		}
		return samples
	}
	if quick, plain := read(""), read("q"); len(quick) < 300 || !slices.Equal(quick, plain) {
		t.Errorf("%d quick samples differ from %d plain ones", len(quick), len(plain))
	}
}

func TestSkippingRunsMatchesEverySample(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var data []byte
	var want []Sample
	for range 500 {
		low, high := byte(rng.IntN(4)), byte(rng.IntN(4))
		if levels := uint64(low&1 | high&2); len(want) == 0 || want[len(want)-1].High != levels {
			want = append(want, Sample{At: 25 * float64(len(data)), High: levels})
		}
		data = append(data, bytes.Repeat([]byte{low, high}, 1+rng.IntN(3)*rng.IntN(200))...)
	}
	want = append(want, Sample{At: 25 * float64(len(data)-2), High: want[len(want)-1].High})
	got := told("a.sr", archive(zip.Deflate, "version", "2", "metadata", metadata, "logic-1-1", string(data[:777]), "logic-1-2", string(data[777:])))
	if !strings.HasSuffix(got, fmt.Sprint(want)) {
		t.Errorf("got %.200s\nwant %.200s", got, fmt.Sprint(want))
	}
}

// survives checks that a file is refused by name, or else read in the order of time.
func survives(t *testing.T, name string, file []byte) {
	c, err := Open(bytes.NewReader(file), name)
	var samples []Sample
	if err == nil {
		samples, err = readAll(c)
	}
	if err != nil && !strings.HasPrefix(err.Error(), name) {
		t.Fatalf("the error does not name the file: %v", err)
	}
	for i, s := range samples {
		if !(s.At >= -maxTime && s.At <= maxTime && c.Step > 0) || i > 0 && s.At < samples[i-1].At {
			t.Fatalf("sample %d is at %v, with a step of %v", i, s.At, c.Step)
		}
	}
}

func FuzzVCD(f *testing.F) {
	f.Add([]byte(vectors))
	f.Add([]byte("META samplerate: 1\n$comment Acquisition with 1/8 channels at 8 MHz $end " + header + "#0 1 !"))
	f.Fuzz(func(t *testing.T, file []byte) { survives(t, "a.vcd", file) })
}

func FuzzSaleae(f *testing.F) {
	f.Add([]byte(export2))
	f.Add(wide("Time [ms];a\n1,5;0\n"))
	f.Add([]byte("Time [s],a\n2026-01-30T14:06:09.197352115+00:00,1\n"))
	f.Fuzz(func(t *testing.T, file []byte) { survives(t, "a.csv", file) })
}

// FuzzSigrok varies what is inside a sound archive too, since the checksums would stop most other changes.
func FuzzSigrok(f *testing.F) {
	f.Add(metadata, "\x00\x00\x01\x02", archive(zip.Deflate, "version", "1", "metadata", metadata, "logic-1", "\x00\x00\x01\x00"))
	f.Fuzz(func(t *testing.T, metadata, samples string, file []byte) {
		survives(t, "a.sr", archive(zip.Store, "version", "2", "metadata", metadata, "logic-1-1", samples))
		survives(t, "a.sr", file)
	})
}
