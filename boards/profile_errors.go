package boards

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/rowcam/rowcam/internal/suggest"
)

// explainTOML gives one of go-toml's errors about text its line, and a likely spelling or the form that is wanted.
func explainTOML(err error, text []byte) error {
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		first := strict.Errors[0]
		line, _ := first.Position()
		key := first.Key()[len(first.Key())-1]
		hint := suggest.Hint(key, suggest.Keys(reflect.TypeFor[profileFile](), "toml"))
		if hint == suggest.Hint(key, []string{key}) {
			hint = "it belongs in another table"
		}
		return fmt.Errorf("line %d: unknown key %q; %s", line, strings.Join(first.Key(), "."), hint)
	}
	wrong, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}
	line, column := wrong.Position()
	cause := strings.TrimPrefix(wrong.Error(), "toml: ")
	if types := typeMismatch.FindStringSubmatch(cause); types != nil {
		cause = fmt.Sprintf("this key takes %s, not a TOML %s", formOf(types[2]), types[1])
	} else if r := runeAt(text, line, column); r >= utf8.RuneSelf && strings.Contains(cause, "character") {
		cause = fmt.Sprintf("unexpected character %q; use straight quotes and plain spaces", r)
	}
	return fmt.Errorf("line %d: %s", line, cause)
}

// typeMismatch matches go-toml's message, which speaks of Go's types.
var typeMismatch = regexp.MustCompile(`^cannot decode TOML (.+?) into (?:.* of type )?(.+)$`)

// formOf says how a value of a Go type is written in a profile.
func formOf(goType string) string {
	switch {
	case strings.HasPrefix(goType, "["):
		return "a list in [ ]"
	case strings.Contains(goType, "Table") || strings.HasPrefix(goType, "struct") || strings.HasPrefix(goType, "map"):
		return "a table in { }"
	case goType == "bool":
		return "true or false"
	case strings.HasPrefix(strings.TrimPrefix(goType, "u"), "int"):
		return "a whole number"
	case goType == "float64" || goType == "camera.Dioptres":
		return "a number"
	}
	return "text in quotes"
}

// runeAt returns the character at a line and a byte within it, both counted from 1.
func runeAt(text []byte, line, column int) rune {
	lines := strings.Split(string(text), "\n")
	if line < 1 || line > len(lines) || column < 1 || column > len(lines[line-1]) {
		return 0
	}
	r, _ := utf8.DecodeRuneInString(lines[line-1][column-1:])
	return r
}
