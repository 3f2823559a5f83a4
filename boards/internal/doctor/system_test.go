package doctor

import (
	"strings"
	"testing"
	"testing/fstest"
)

func pi(model, config string) fstest.MapFS {
	return fstest.MapFS{
		"sys/firmware/devicetree/base/model": {Data: []byte("Raspberry Pi " + model + "\x00")},
		"boot/firmware/config.txt":           {Data: []byte(config)},
		"boot/firmware/camera.txt":           {Data: []byte("dtoverlay=imx219\ninclude camera.txt\n")},
		"boot/config.txt":                    {Data: []byte("This file has moved.\n")},
	}
}

func TestOverlay(t *testing.T) {
	const add = "add dtoverlay=imx219 under [all] in /boot/firmware/config.txt"
	for config, want := range map[string]string{
		"camera_auto_detect=1":                       "",
		"\ufeffdtoverlay=imx219,cam0 # left\r\n":     "",
		"[pi4]\nx=1\n[all]\ndtoverlay=imx219":        "",
		"[pi5]\n[HDMI:0]\ndtoverlay=imx219":          "",
		"include camera.txt":                         "",
		"#dtoverlay=imx219":                          add,
		"dtoverlay=imx2190":                          add,
		"[pi4]\ndtoverlay=imx219":                    add,
		"[cm5]\ninclude camera.txt":                  add,
		"camera_auto_detect=1\ncamera_auto_detect=0": add,
		"dtoverlay=imx219\nstart_x=1":                "remove start_x=1",
	} {
		finding, remedy := Examine(pi("5 Model B Rev 1.0", config)).Overlay("imx219")
		if (remedy == "") != (want == "") || !strings.HasPrefix(remedy, want) {
			t.Errorf("%q: %s; remedy %q, want %q", config, finding, remedy, want)
		}
	}
}

func FuzzConfig(f *testing.F) {
	f.Add("[pi4]\ninclude ../config.txt\ndtoverlay=imx219")
	f.Fuzz(func(t *testing.T, config string) {
		if finding, _ := Examine(pi("4 Model B", config)).Overlay("imx219"); finding == "" {
			t.Error("no finding")
		}
	})
}
