package main

type evalVideoCmd struct{}
