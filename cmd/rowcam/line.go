package main

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// commandLine holds every command to the same rules, so that no flag is ignored in silence.
// Beside kong's tags, a flag may have these:
//
//	needs:"meter=frame|rows,mode"  it does nothing without one of those flags, or values
//	only:"board,json"              it goes with no other flags than those
//	positive:""                    it is a number above 0
type commandLine struct{ *kong.Context }

func parse(parser *kong.Kong, args []string) (commandLine, error) {
	switch {
	case len(args) == 0:
		args = []string{"--help"}
	case args[0] == "help" || args[0] == "version":
		args = append(slices.Clone(args[1:]), "--"+args[0])
	}
	parsed, err := parser.Parse(args)
	if wrong, ok := errors.AsType[*kong.ParseError](err); ok {
		return commandLine{}, commandLine{wrong.Context}.explain(err)
	}
	line := commandLine{parsed}
	if err != nil || parsed.Selected().Hidden {
		return line, err
	}
	for _, check := range []func() error{line.checkValues, line.checkTags, line.checkFiles} {
		if err := check(); err != nil {
			return line, err
		}
	}
	return line, nil
}

// explain improves on one of kong's errors.
func (l commandLine) explain(err error) error {
	if cause := l.checkValues(); cause != nil {
		return cause
	}
	message, command := strings.Replace(err.Error(), `one of "",`, "one of ", 1), ""
	if strings.HasSuffix(message, "?") {
		return err
	}
	if node := l.Selected(); node != nil {
		command = node.Path() + " "
	}
	return fmt.Errorf("%s; see rowcam %s--help", message, command)
}

// word is a piece of text that the user gave, and where: to a flag such as "--output", or as "<scene>".
type word struct{ place, text string }

func (l commandLine) words() (all []word) {
	for i, step := range l.Path {
		var place string
		switch {
		case step.Positional != nil:
			place = "<" + step.Positional.Name + ">"
		case step.Flag != nil && !slices.ContainsFunc(l.Path[:i], func(p *kong.Path) bool { return p.Flag == step.Flag }):
			place = "--" + step.Flag.Name
		default:
			continue
		}
		switch value := l.Value(step).Interface().(type) {
		case string:
			all = append(all, word{place, value})
		case []string:
			if len(value) == 0 {
				value = []string{""}
			}
			for _, text := range value {
				all = append(all, word{place, text})
			}
		}
	}
	return all
}

var flagSyntax = regexp.MustCompile(`^--?[a-z]`)

// checkValues catches what a shell variable that is not set leaves behind.
func (l commandLine) checkValues() error {
	for _, w := range l.words() {
		switch {
		case w.text == "":
			return fmt.Errorf("%s is empty; give it a value", w.place)
		case strings.HasPrefix(w.place, "--") && flagSyntax.MatchString(w.text):
			return fmt.Errorf("%s needs a value, and is followed by the flag %s", w.place, w.text)
		}
	}
	return nil
}

func (l commandLine) checkTags() error {
	given := l.given()
	for i, flag := range given {
		if flag.Short == 'o' && !flag.IsSlice() && slices.Contains(given[:i], flag) {
			return fmt.Errorf("%s writes one output; give -o once", l.Selected().Path())
		}
		if n := reflect.Indirect(flag.Target); flag.Tag.Has("positive") && !(n.CanInt() && n.Int() > 0 || n.CanUint() && n.Uint() > 0 || n.CanFloat() && n.Float() > 0) {
			return fmt.Errorf("--%s must be above 0", flag.Name)
		}
		if needs := strings.Split(flag.Tag.Get("needs"), ","); flag.Tag.Has("needs") && !slices.ContainsFunc(needs, l.meets) {
			return fmt.Errorf("--%s does nothing without --%s", flag.Name, strings.NewReplacer("=", " ", "|", " or ").Replace(strings.Join(needs, ", or --")))
		}
		for _, other := range given {
			if flag.Tag.Has("only") && other != flag && !slices.Contains(strings.Split(flag.Tag.Get("only"), ","), other.Name) {
				return fmt.Errorf("--%s does nothing with --%s; leave one out", other.Name, flag.Name)
			}
		}
	}
	return nil
}

// given lists the flags as they were typed.
func (l commandLine) given() (flags []*kong.Flag) {
	for _, step := range l.Path {
		if step.Flag != nil {
			flags = append(flags, step.Flag)
		}
	}
	return flags
}

// meets reports whether a flag was given or, for "name=a|b", has one of those values.
func (l commandLine) meets(need string) bool {
	name, values, valued := strings.Cut(need, "=")
	return slices.ContainsFunc(l.Flags(), func(flag *kong.Flag) bool {
		if valued {
			return flag.Name == name && slices.Contains(strings.Split(values, "|"), flag.Target.String())
		}
		return flag.Name == name && slices.Contains(l.given(), flag)
	})
}
