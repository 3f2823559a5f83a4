package main

type evalDeskewCmd struct{}
