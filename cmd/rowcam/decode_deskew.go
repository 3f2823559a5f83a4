package main

type decodeDeskewCmd struct{}
