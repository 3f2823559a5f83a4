package trace_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/addrgen/trace"
	"github.com/rowcam/rowcam/internal/testtool"
)

func TestChannels(t *testing.T) {
	s := compile(t, testtool.Sensor(4, 4), "rolling", 0, ms)
	const vectors = `$scope module tb $end $var reg 1 ! rst $end $scope begin pins $end $var wire 1 a RST $end $var wire 1 b Sel $end
		$var wire 2 c rst_addr [1:0] $end $var wire 8 d port[7:0] $end $upscope $end $upscope $end`
	const analyser = `$var wire 1 a D0 $end $var wire 1 b D1 $end $var wire 1 c D2 $end $var wire 1 d D3 $end`
	for _, c := range []struct {
		header string
		assign map[string]string
		want   string
	}{
		{vectors, nil, "map[rst:tb.pins.RST rst_addr0:tb.pins.rst_addr[0] rst_addr1:tb.pins.rst_addr[1] sel:tb.pins.Sel]"},
		{vectors, map[string]string{"rst": "~tb.rst", "SEL_ADDR1": "port[5]"}, "rst:!tb.rst rst_addr0:tb.pins.rst_addr[0] rst_addr1:tb.pins.rst_addr[1] sel:tb.pins.Sel sel_addr1:tb.pins.port[5]]"},
		{analyser, map[string]string{"rst": "d0", "sel": "!D1", "addr": "D3..D2"}, "map[addr0:D3 addr1:D2 rst:D0 sel:!D1]"},
		{analyser, nil, "no channel is called rst; the capture has D0, D1, D2, D3; say which"},
		{analyser, map[string]string{"rst": "D9"}, `there is no channel "D9"; the capture has D0`},
		{analyser, map[string]string{"D0": "rst"}, `"d0" is not a signal`},
		{analyser, map[string]string{"sel_addr": "D2..D4"}, `there is no channel "D4"`},
	} {
		r, err := trace.Verify(strings.NewReader("$timescale 1ns $end "+c.header+" $enddefinitions $end #0"), s, trace.Options{Map: c.assign})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(r.Channels)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%v: got %s, want %s", c.assign, got, c.want)
		}
	}
}

func TestUnknownLevels(t *testing.T) {
	s := compile(t, testtool.Sensor(4, 4), "rolling", 0, ms)
	good := writeVCD(t, s, 2)
	for vcd, want := range map[string]string{
		string(bytes.Replace(good, []byte("$dumpvars\n0A"), []byte("$dumpvars\nxA"), 1)): "",
		string(good) + "zA\n#999999999\n":                                                "unknown: the level of rst is x or z at .*",
	} {
		r, err := trace.Verify(strings.NewReader(vcd), s, trace.Options{})
		if err != nil {
			t.Fatal(err)
		}
		expect(t, r, want)
	}
}

func TestVivadoCountsSamples(t *testing.T) {
	s := compile(t, testtool.Sensor(4, 4), "rolling", 0, ms)
	vcd := strings.NewReplacer("rowcam", "Vivado", "10 ns", "1ps", "$upscope", "$var reg 1 ? _TRIGGER $end $upscope").Replace(string(writeVCD(t, s, 2)))
	if _, err := trace.Verify(strings.NewReader(vcd), s, trace.Options{}); err == nil || !strings.Contains(err.Error(), "--sample-rate") {
		t.Errorf("without a rate: %v", err)
	}
	r, err := trace.Verify(strings.NewReader(vcd), s, trace.Options{SampleRate: 100e6})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, r, "")
}
