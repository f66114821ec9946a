package main

// heapFloor is never touched, so it takes no memory, but it counts as live. Go
// then collects after this many bytes of garbage rather than after 4 MB, which
// a fast job makes every few milliseconds.
var heapFloor []byte //nolint:unused // only the collector reads it

func raiseHeapFloor() { heapFloor = make([]byte, 12<<20) }
