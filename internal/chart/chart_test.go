package chart_test

import (
	"bytes"
	"encoding/xml"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/addrgen"
	"github.com/rowcam/rowcam/internal/chart"
	"github.com/rowcam/rowcam/internal/testtool"
)

func TestChartsAreWellFormedAndNamesStayText(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		sensor, shot := testtool.RandomShot(rng)
		sensor.Name = "<script>&\x01"
		s, err := addrgen.Compile(sensor, shot)
		if err != nil {
			t.Fatal(err)
		}
		var text bytes.Buffer
		if err := chart.Write(&text, s); err != nil {
			t.Fatal(err)
		}
		var svg struct {
			Text []string `xml:"text"`
		}
		if err := xml.Unmarshal(text.Bytes(), &svg); err != nil {
			t.Fatal(err)
		}
		if !strings.HasPrefix(svg.Text[0], "<script>&, 4×") {
			t.Fatalf("the heading is %q", svg.Text[0])
		}
		for _, junk := range []string{"NaN", "Inf", "%!"} {
			if strings.Contains(text.String(), junk) {
				t.Fatalf("the chart of %+v holds %s", shot, junk)
			}
		}
	}
}
