package main

type evalHDRCmd struct{}
