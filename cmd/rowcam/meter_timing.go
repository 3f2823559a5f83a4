package main

type meterTimingCmd struct{}
