//go:build ablation

package auto

import (
	"os"
	"slices"
	"strings"
)

var without = strings.Split(os.Getenv("ATOLL_WITHOUT"), ",")

// off reports whether ATOLL_WITHOUT lists a part, so that the benchmark can show what each is worth.
func off(part string) bool { return slices.Contains(without, part) }
