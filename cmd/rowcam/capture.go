package main

type captureCmd struct{}
