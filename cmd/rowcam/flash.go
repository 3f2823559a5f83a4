package main

type flashCmd struct{}
