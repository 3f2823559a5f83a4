package main

type meterRowsCmd struct{}
