package main

type decodeVideoCmd struct{}
