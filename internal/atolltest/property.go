package atolltest

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// ForAll checks a property with a fixed seed, unless -rapid.seed gives another.
func ForAll(t *testing.T, property func(*rapid.T)) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		if err := seed.Value.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}
