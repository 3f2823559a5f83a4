package protocol

import (
	"encoding/hex"
	"testing"
)

func TestCRCHasItsCatalogueCheckValue(t *testing.T) {
	if got := CRC([]byte("1234"), []byte("56789")); got != 0x0376e6e7 {
		t.Errorf("got %#x", got)
	}
}

func TestOrderLayout(t *testing.T) {
	order := AppendOrder(nil, CmdWrite, 7, []uint32{Word(OpReset, 41, 1000)})
	if got, want := hex.EncodeToString(order[:12]), "81000007"+"00000001"+"200523e8"; got != want || len(order) != 16 || CRC(order) != 0 {
		t.Errorf("got %x, want %s and its CRC", order, want)
	}
}

func TestStatusAndEntrySurviveTheLink(t *testing.T) {
	s := Status{Magic, Version, 50e6, 3584, 10, 2, 0xfffe, 4, true, FaultCrowded, 3000, 5, 7, 0xabcd, 1 << 31, 1<<47 + 3}
	if got := ParseStatus(s.Words()); got != s || got.Free() != 2992 {
		t.Errorf("got %+v with %d words free", got, got.Free())
	}
	if e := (Entry{0xfedc, 1<<47 + 9}); ParseEntry(e.Words()) != e {
		t.Errorf("got %+v", ParseEntry(e.Words()))
	}
}
