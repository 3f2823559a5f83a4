package main

type compileCmd struct{}
