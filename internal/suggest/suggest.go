// Package suggest guesses which name a misspelt one was meant to be.
package suggest

import (
	"fmt"
	"reflect"
	"strings"
)

// Hint returns the end of an error message about an unknown word: the known
// name that is nearest to it or, if none is near, the list of them all.
func Hint(word string, known []string) string {
	const longest = 64 // bounds the work on a hostile file
	best, least := "", len(word)/3+2
	for _, name := range known {
		if d := distance(strings.ToLower(word[:min(len(word), longest)]), strings.ToLower(name)); d < least {
			best, least = name, d
		}
	}
	if best == "" || len(word) > longest {
		return "use one of " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %q?", best)
}

// Keys lists the names that a struct, and the structs within it, carry in a field tag such as "json".
func Keys(t reflect.Type, tag string) []string {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	var keys []string
	for field := range t.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get(tag), ",")
		if name != "" && name != "-" {
			keys = append(keys, name)
		}
		if name != "-" && (name != "" || field.Anonymous) {
			keys = append(keys, Keys(field.Type, tag)...)
		}
	}
	return keys
}

// distance counts the insertions, deletions and changes that turn a into b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			change := diagonal
			if a[i] != b[j] {
				change++
			}
			diagonal, row[j+1] = row[j+1], min(change, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
