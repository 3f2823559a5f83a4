package main

type decodeHDRCmd struct{}
