package main

type meterMotionCmd struct{}
