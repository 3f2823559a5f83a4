// Package series names the files of a numbered series, such as "frame-%02d.png".
package series

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var verb = regexp.MustCompile(`%(?:0?[1-9])?d`)

// Is reports whether path stands for a series.
func Is(path string) bool { return verb.MatchString(path) }

// Name returns the name of one file of a series. Any other % in path is plain text.
func Name(path string, index int) string {
	return verb.ReplaceAllStringFunc(path, func(verb string) string { return fmt.Sprintf(verb, index) })
}

// Holds reports whether name is spelt as one of the files of a series.
func Holds(path, name string) bool {
	at := verb.FindStringIndex(path)
	if at == nil {
		return false
	}
	rest, _ := strings.CutPrefix(name, path[:at[0]])
	for end := range len(rest) {
		if index, err := strconv.ParseUint(strings.TrimSpace(rest[:end+1]), 10, 31); err == nil && Name(path, int(index)) == name {
			return true
		}
	}
	return false
}
