package raster

import (
	"fmt"
	"regexp"
)

var numberVerb = regexp.MustCompile(`%(?:0?[1-9])?d`)

// isNumbered reports whether path stands for a series of files, as "frame-%02d.png" does.
func isNumbered(path string) bool { return numberVerb.MatchString(path) }

// numbered returns the name of one file of a series. Any other % in path is plain text.
func numbered(path string, index int) string {
	return numberVerb.ReplaceAllStringFunc(path, func(verb string) string { return fmt.Sprintf(verb, index) })
}
