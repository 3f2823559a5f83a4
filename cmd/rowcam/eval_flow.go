package main

type evalFlowCmd struct{}
