package main

import (
	"errors"
	"math"

	"github.com/dustin/go-humanize"
)

// byteSize is a flag such as 10GB.
type byteSize int64

func (s *byteSize) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes < 1 || bytes > math.MaxInt64 {
		return errors.New("it must be a size above 0, such as 500MB or 20GB")
	}
	*s = byteSize(bytes)
	return nil
}

func (s byteSize) String() string { return humanize.Bytes(uint64(s)) }
func (byteSize) Type() string     { return "size" }
