package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rowcam/rowcam/addrgen/trace/internal/logic"
)

// probe is one bit of a capture.
type probe struct {
	logic.Tap
	scope, name string
}

// hookup says which of a capture's channels carry which signals.
type hookup struct {
	taps     []logic.Tap
	inverted wires
	captured wires
	shared   wires             // those that come from addrN
	names    map[string]string // of the channels, by signal
}

// signals gives the wires of each signal, by its key.
var signals = func() map[string]wires {
	all := map[string]wires{"rst": rst.wire(), "sel": sel.wire()}
	for line := range busWidth {
		n := strconv.Itoa(line)
		all["rst_addr"+n], all["sel_addr"+n] = rst.bus(1<<line), sel.bus(1<<line)
		all["addr"+n] = all["rst_addr"+n] | all["sel_addr"+n]
	}
	return all
}()

var respell = strings.NewReplacer("[", "", "]", "", "addr_", "addr", "addr ", "addr", " addr", "_addr", "-addr", "_addr")

// key makes the usual spellings of a name equal: SEL_ADDR[2], sel_addr_2, Sel addr 2.
func key(name string) string {
	name = respell.Replace(strings.ToLower(strings.TrimSpace(name)))
	return respell.Replace(name)
}

// connect finds the signals by their names, except those that assigned gives other channels.
func connect(channels []logic.Channel, assigned map[string]string) (*hookup, error) {
	probes := listProbes(channels, assigned)
	h := &hookup{names: map[string]string{}}
	scope := bestScope(probes)
	// The chosen scope goes first, so that it wins wherever a name is not unique.
	slices.SortStableFunc(probes, func(a, b probe) int {
		return cmp.Compare(oneIf(a.scope != scope), oneIf(b.scope != scope))
	})
	// Backwards, so that sel_addr2 overrides sel_addr.
	for _, signal := range slices.Backward(slices.Sorted(maps.Keys(assigned))) {
		if err := h.assign(key(signal), assigned[signal], probes); err != nil {
			return nil, fmt.Errorf("--map %s=%s: %w; %s", signal, assigned[signal], err, describe(channels))
		}
	}
	taken := slices.Clone(h.taps)
	// A bus of the pin's own goes before a shared one.
	for _, shared := range []bool{false, true} {
		for _, p := range probes {
			signal := key(p.name)
			free := !slices.ContainsFunc(taken, func(t logic.Tap) bool { return t.Channel == p.Channel && t.Bit == p.Bit })
			if free && strings.HasPrefix(signal, "addr") == shared && (!shared || p.scope == scope && !h.hasOwnBus()) {
				h.add(signal, p, false)
			}
		}
	}
	for p := range pins {
		if h.captured&p.wire() == 0 {
			return nil, fmt.Errorf("no channel is called %v; %s; say which is which, as in --map rst=D0,sel=D1", p, describe(channels))
		}
	}
	return h, nil
}

func (h *hookup) hasOwnBus() bool { return h.captured&^h.shared&^(rst.wire()|sel.wire()) != 0 }

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// listProbes names bit 2 of a vector "bus[2]". It leaves out the vectors that
// cannot be meant, of which a simulator's dump has many.
func listProbes(channels []logic.Channel, assigned map[string]string) []probe {
	var probes []probe
	mentioned := key(strings.Join(slices.Collect(maps.Values(assigned)), ","))
	for i, c := range channels {
		if name := key(c.Name); c.Width > 1 && signals[name+"0"] == 0 && !strings.Contains(mentioned, name) {
			continue
		}
		if c.Width == 1 && c.First <= 0 {
			probes = append(probes, probe{logic.Tap{Channel: i}, c.Scope, c.Name})
		}
		for bit := 0; c.First >= 0 && bit < min(c.Width, logic.MaxTapBit); bit++ {
			probes = append(probes, probe{logic.Tap{Channel: i, Bit: bit}, c.Scope, fmt.Sprintf("%s[%d]", c.Name, c.First+bit)})
		}
	}
	return probes
}

// bestScope returns the first scope with the most signals, since a test bench is apt to have an rst of its own.
func bestScope(probes []probe) (best string) {
	scores := map[string]int{}
	for _, p := range probes {
		switch w := signals[key(p.name)]; {
		case w == rst.wire() || w == sel.wire():
			scores[p.scope] += 4 * busWidth
		case w != 0:
			scores[p.scope]++
		}
		if scores[p.scope] > scores[best] {
			best = p.scope
		}
	}
	return best
}

// assign connects a signal, or a bus, to a channel, a vector or a list of channels.
func (h *hookup) assign(signal, source string, probes []probe) error {
	name := strings.TrimLeft(source, "!~")
	invert := name != source
	find := func(name string) int {
		name = key(name)
		return slices.IndexFunc(probes, func(p probe) bool {
			return key(p.name) == name || strings.HasSuffix("."+key(p.scope+"."+p.name), "."+name)
		})
	}
	if signals[signal] != 0 {
		i := find(name)
		if i < 0 {
			return fmt.Errorf("there is no channel %q", name)
		}
		h.add(signal, probes[i], invert)
		return nil
	}
	if signals[signal+"0"] == 0 {
		return fmt.Errorf("%q is not a signal; those are rst, sel, rst_addrN, sel_addrN and addrN", signal)
	}
	prefix, numbers := parseRange(name)
	found := false
	for line, number := range numbers {
		if i := find(prefix + strconv.Itoa(number)); i >= 0 {
			h.add(signal+strconv.Itoa(line), probes[i], invert)
			found = true
		} else if prefix != name {
			return fmt.Errorf("there is no channel %q", prefix+strconv.Itoa(number))
		}
	}
	if !found {
		return fmt.Errorf("there is no vector %q, and no channel %q", name, name+"0")
	}
	return nil
}

// parseRange reads "D2..D5" or "D5..2", from the lowest address line up. Any other name goes from 0.
func parseRange(name string) (prefix string, numbers []int) {
	const digits = "0123456789"
	left, right, _ := strings.Cut(name, "..")
	prefix = strings.TrimRight(left, digits)
	from, errFrom := strconv.Atoi(left[len(prefix):])
	to, errTo := strconv.Atoi(right[len(strings.TrimRight(right, digits)):])
	if errFrom != nil || errTo != nil {
		prefix, from, to = name, 0, busWidth-1
	}
	for numbers = []int{from}; from != to && len(numbers) < busWidth; numbers = append(numbers, from) {
		from += cmp.Compare(to, from)
	}
	return prefix, numbers
}

// add connects those of a signal's wires that are still free.
func (h *hookup) add(signal string, p probe, invert bool) {
	if p.Wires = signals[signal] &^ h.captured; p.Wires == 0 {
		return
	}
	h.taps, h.captured = append(h.taps, p.Tap), h.captured|p.Wires
	h.names[signal] = strings.TrimPrefix(p.scope+"."+p.name, ".")
	if invert {
		h.inverted, h.names[signal] = h.inverted|p.Wires, "!"+h.names[signal]
	}
	if strings.HasPrefix(signal, "addr") {
		h.shared |= p.Wires
	}
}

// lines returns the captured lines of a pin's address bus.
func (h *hookup) lines(p pin) lines { return p.address(h.captured) }

// levels returns a sample's active signals. An unknown level is not active.
func (h *hookup) levels(s logic.Sample) wires { return (s.High ^ h.inverted) &^ s.Unknown }

// lineNames returns the signals that some lines of a pin's address bus are.
func (h *hookup) lineNames(p pin, l lines) []string {
	var names []string
	for line := range busWidth {
		switch wire := p.bus(l & (1 << line)); {
		case wire&h.shared != 0:
			names = append(names, fmt.Sprintf("addr%d", line))
		case wire != 0:
			names = append(names, fmt.Sprintf("%v_addr%d", p, line))
		}
	}
	return names
}

// describe lists the channels for an error message.
func describe(channels []logic.Channel) string {
	const most = 40
	var names []string
	seen := map[string]bool{}
	for _, c := range channels {
		name := c.Name
		if c.Width > 1 {
			name += fmt.Sprintf("[%d:%d]", c.First+c.Width-1, c.First)
		} else if c.First >= 0 {
			name += fmt.Sprintf("[%d]", c.First)
		}
		if quoted := fmt.Sprintf("%.80q", name); !seen[name] {
			seen[name], names = true, append(names, quoted[1:len(quoted)-1])
		}
	}
	if len(names) == 0 {
		return "the capture has no channels"
	} else if len(names) > most {
		names = append(names[:most], fmt.Sprintf("and %d more", len(names)-most))
	}
	return "the capture has " + strings.Join(names, ", ")
}
