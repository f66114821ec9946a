//go:build ablation

package method

import (
	"os"
	"slices"
	"strings"
)

var without = strings.Split(os.Getenv("ATOLL_WITHOUT"), ",")

// Off reports whether ATOLL_WITHOUT lists a part, so that the benchmark can show what each is worth.
func Off(part string) bool { return slices.Contains(without, part) }
