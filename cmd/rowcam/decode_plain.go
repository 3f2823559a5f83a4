package main

type decodePlainCmd struct{}
