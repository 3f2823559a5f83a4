package main

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/rowcam/rowcam/boards"
)

// completeCmd serves the scripts in packaging/completion. If it prints nothing, they offer files.
type completeCmd struct {
	Words []string `arg:"" optional:"" help:"The words after rowcam, ending with the one to complete."`
}

func (c *completeCmd) Run(parsed *kong.Context, con *console) error {
	if len(c.Words) == 0 {
		return nil
	}
	before, word := c.Words[:len(c.Words)-1], c.Words[len(c.Words)-1]
	for _, candidate := range candidates(parsed.Model.Node, before, word) {
		if candidate != "" && strings.HasPrefix(candidate, word) {
			con.printf("%s\n", candidate)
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
		case name == previous && flag.Name == "board":
			return boards.Names()
		case name == previous && !flag.IsBool():
			return flag.EnumSlice()
		case strings.HasPrefix(word, "-"):
			all = append(all, name)
		}
	}
	for _, child := range node.Children {
		if !child.Hidden {
			all = append(all, child.Name)
		}
	}
	return all
}
