package v4l2

import (
	"os"
	"testing"
)

// The null device refuses every request, so an error shows that one was made.
func TestSecondCloseLeavesTheDeviceAlone(t *testing.T) {
	null, err := openNode(os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	d := new(Device)
	d.node = null
	defer d.Close()
	s := &Stream{device: d}
	if first, second := s.Close(), s.Close(); first == nil || second != nil {
		t.Errorf("closing gave %v, and then %v", first, second)
	}
}
