package neural

import (
	"slices"
	"testing"
)

func TestEmbeddedWeightsFitTheNetworkAndTheirLimit(t *testing.T) {
	if _, err := Trained(); err != nil {
		t.Fatal(err)
	}
	if len(embedded) > 2_000_000 {
		t.Errorf("the weights take %d bytes", len(embedded))
	}
	for name, file := range map[string][]byte{"short": embedded[:len(embedded)-1], "long": append(slices.Clone(embedded), 0), "unsigned": embedded[1:]} {
		if _, err := load(file); err == nil {
			t.Errorf("a %s file loads", name)
		}
	}
}

func FuzzWeightReader(f *testing.F) {
	f.Add([]byte("\x02\x00\x00\x00\x00\x00\x80\x3f\x01\x00\xff\xff"), uint8(2))
	f.Fuzz(func(t *testing.T, file []byte, count uint8) {
		r := &weightReader{rest: file}
		values := r.numbers(int(count))
		if used := len(file) - len(r.rest); len(values) != int(count) || !r.failed && used != 8+2*len(values) {
			t.Errorf("%d bytes gave %d of %d numbers", used, len(values), count)
		}
	})
}
