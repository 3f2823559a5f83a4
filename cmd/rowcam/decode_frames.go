package main

type decodeFramesCmd struct{}
