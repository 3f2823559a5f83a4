package main

type boardsCmd struct{}
