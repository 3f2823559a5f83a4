package logic

import "math"

// signal is what one identifier code drives.
type signal struct {
	taps  []Tap
	wires uint64 // of all taps
}

// What a value's letter means. VHDL simulators write all nine of std_logic.
const (
	notALevel = 0
	low       = 1
	high      = 2
	unknown   = 4
)

var levels = [256]uint8{
	'0': low, 'l': low, 'L': low, '1': high, 'h': high, 'H': high,
	'x': unknown, 'X': unknown, 'z': unknown, 'Z': unknown, 'u': unknown, 'U': unknown, 'w': unknown, 'W': unknown, '-': unknown,
}

func (v *vcd) read(taps []Tap, yield func(Sample) bool) error {
	var now Sample
	for _, tap := range taps {
		s := v.signals[tap.Channel]
		s.taps, s.wires = append(s.taps, tap), s.wires|tap.Wires
		now.Unknown |= tap.Wires
	}
	for code, s := range v.codes {
		if len(code) == 1 && (len(s.taps) == 0 || len(s.taps) == 1 && s.taps[0].Bit == 0) {
			v.quick[code[0]] = s
		}
	}

	out, stamp := changes{yield: yield}, int64(-1)
	for {
		v.quickChanges(&now)
		word := v.next()
		if word == nil {
			break
		}
		if word[0] != '#' {
			if err := v.change(&now, word); err != nil {
				return err
			}
			continue
		}
		next, ok := parseStamp(word[1:])
		switch {
		case !ok || float64(next)*v.unit > maxTime:
			return v.errorf("%.40q is not a time from 0 to 11 days", word)
		case next < stamp:
			return v.errorf("time runs backwards, from #%d to #%d", stamp, next)
		case next > stamp && stamp >= 0 && !out.add(now):
			return nil
		}
		stamp, now.At = next, float64(next)*v.unit
	}
	if err := v.failure(); err != nil {
		return err
	}
	yield(now)
	return nil
}

// quickChanges applies the changes of one bit with a code of one letter, which most are, straight from the buffer.
func (v *vcd) quickChanges(now *Sample) {
	text := v.unread
	for ; len(text) > 3 && text[0] <= ' ' && text[3] <= ' '; text = text[3:] {
		level, s := levels[text[1]], v.quick[text[2]]
		if level == notALevel || s == nil {
			break
		}
		if text[0] == '\n' {
			v.ahead++
		}
		now.set(s.wires, level)
	}
	v.unread = text
}

// set does without branches, since levels cannot be predicted.
func (s *Sample) set(wires uint64, level uint8) {
	s.High = s.High&^wires | wires*uint64(level/high&1)
	s.Unknown = s.Unknown&^wires | wires*uint64(level/unknown)
}

func parseStamp(digits []byte) (stamp int64, ok bool) {
	for _, c := range digits {
		if c-'0' > 9 || stamp >= math.MaxInt64/10 {
			return 0, false
		}
		stamp = stamp*10 + int64(c-'0')
	}
	return stamp, len(digits) > 0
}

// change applies anything but a time.
func (v *vcd) change(now *Sample, word []byte) error {
	// Only the lowest bits of a vector can be tapped. They are copied, because reading the code may overwrite them.
	var kept [MaxTapBit]byte
	value, code := word[:1], word[1:]
	switch word[0] {
	case '$':
		return v.command(string(word))
	case 'b', 'B':
		for _, letter := range word[1:] {
			if levels[letter] == notALevel {
				return v.errorf("%.40q is not a binary value", word)
			}
		}
		value = kept[:copy(kept[:], word[max(1, len(word)-len(kept)):])]
		code = v.next()
	case 'r', 'R', 's', 'S':
		value, code = nil, v.next()
	default:
		if levels[word[0]] == notALevel {
			return v.errorf("%.40q is neither a time nor a change of value", word)
		}
		if len(code) == 0 { // some writers put a space here
			value = append(kept[:0], word[0])
			code = v.next()
		}
	}
	if code == nil {
		return v.cutShort("between a value and its code")
	}
	s := v.codes[string(code)]
	if s == nil {
		return v.errorf("no $var declares the code %.40q", code)
	}
	for _, tap := range s.taps {
		now.set(tap.Wires, levelOf(value, tap.Bit))
	}
	return nil
}

// levelOf returns a bit of a value. One that is too short goes on to the left with 0, or with its x or z.
func levelOf(value []byte, bit int) uint8 {
	switch {
	case bit < len(value):
		return levels[value[len(value)-1-bit]]
	case len(value) == 0 || levels[value[0]] == unknown:
		return unknown
	}
	return low
}

func (v *vcd) command(keyword string) error {
	switch keyword {
	case "$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end": // these only bracket changes
		return nil
	}
	_, err := v.section(keyword)
	return err
}
