package iio

import "testing"

func TestChannelValues(t *testing.T) {
	for _, c := range []struct {
		layout string
		scan   []byte
		want   int64
	}{
		{"be:s16/16>>0", []byte{0xff, 0xfe}, -2},
		{"le:s16/16>>0", []byte{0xff, 0x7f}, 32767},
		{"le:s12/16>>4", []byte{0x0f, 0x80}, -2048},
		{"be:u10/16>>2", []byte{0xff, 0xff}, 1023},
		{"le:s64/64>>0", []byte{1, 0, 0, 0, 0, 1, 0, 0}, 1<<40 + 1},
	} {
		channel, err := parseChannel(c.layout)
		if got := channel.value(c.scan); err != nil || got != c.want {
			t.Errorf("%s: got %d, %v; want %d", c.layout, got, err, c.want)
		}
	}
}

func TestLayOutAlignsEachChannel(t *testing.T) {
	channels := []channel{{index: 5, storage: 16}, {index: 4, storage: 16}, {index: 6, storage: 16}, {index: 7, storage: 64}}
	if size := layOut(channels); size != 16 || channels[0].at != 2 || channels[1].at != 0 || channels[3].at != 8 {
		t.Errorf("size %d, channels %+v", size, channels)
	}
}

func TestParseAxes(t *testing.T) {
	if got, err := ParseAxes("-y, X z"); err != nil || got != (Axes{{1, -1}, {0, 1}, {2, 1}}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, bad := range []string{"", "x y", "x x z", "x y w", "x y z x"} {
		if _, err := ParseAxes(bad); err == nil {
			t.Errorf("%q passed", bad)
		}
	}
}

func FuzzParsers(f *testing.F) {
	f.Add("be:s14/16>>2")
	f.Add("le:s16/16X3>>0")
	f.Add("-y x z")
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := parseChannel(text); err == nil && c.value(make([]byte, 8)) != 0 {
			t.Errorf("%q reads zeros as something else", text)
		}
		if a, err := ParseAxes(text); err == nil && a[0].index+a[1].index+a[2].index != 3 {
			t.Errorf("%q gives %v", text, a)
		}
	})
}
