package main

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/rowcam/rowcam/boards"
	"github.com/rowcam/rowcam/camera/modes"
)

// completeCmd serves the scripts in packaging/completion. If it prints nothing, they offer files.
type completeCmd struct {
	Words []string `arg:"" optional:"" help:"The words after rowcam, ending with the one to complete."`
}

func (c *completeCmd) Run(parsed *kong.Context, con *console) error {
	if len(c.Words) == 0 {
		return nil
	}
	before, word, kept := c.Words[:len(c.Words)-1], c.Words[len(c.Words)-1], ""
	// Bash makes three words of --flag=value, and other shells one.
	switch flag, value, joined := strings.Cut(word, "="); {
	case word == "=":
		word = ""
	case joined && strings.HasPrefix(flag, "--"):
		before, word, kept = append(slices.Clip(before), flag), value, flag+"="
	case len(before) > 0 && before[len(before)-1] == "=":
		before = before[:len(before)-1]
	}
	for _, candidate := range candidates(parsed.Model.Node, before, word) {
		if candidate != "" && strings.HasPrefix(candidate, word) {
			con.printf("%s%s\n", kept, candidate)
		}
	}
	return nil
}

func candidates(node *kong.Node, before []string, word string) (all []string) {
	previous := ""
	for _, previous = range before {
		if i := slices.IndexFunc(node.Children, func(child *kong.Node) bool { return child.Name == previous }); i >= 0 {
			node = node.Children[i]
		}
	}
	for _, flag := range slices.Concat(node.AllFlags(true)...) {
		switch name := "--" + flag.Name; {
		case !flag.IsBool() && (previous == name || previous == "-"+string(flag.Short)):
			return choices(flag.Value)
		case strings.HasPrefix(word, "-"):
			all = append(all, name)
		}
	}
	for _, child := range node.Children {
		if !child.Hidden {
			all = append(all, child.Name)
		}
	}
	for _, argument := range node.Positional {
		all = append(all, choices(argument)...)
	}
	return all
}

// choices returns the names that a flag or an argument takes.
func choices(value *kong.Value) []string {
	switch value.Name {
	case "board":
		return boards.Names()
	case "mode":
		return modes.Names()
	case "mosaic":
		return []string{"mono", "rggb", "bggr", "grbg", "gbrg"}
	case "wiring":
		return []string{"rows", "lattice", "random"}
	case "readout":
		return []string{"rolling", "interlaced:2", "staggered:3", "lattice", "random"}
	case "focus":
		return []string{"auto"}
	case "part":
		return demoParts()
	case "path":
		return benchNames()
	}
	return value.EnumSlice()
}
