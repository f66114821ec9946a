package simulator

import (
	"bufio"
	"io"
	"os"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/pest"
)

var exportStart = lazy.Regexp(`^(id,|\{"id":)`)

// exportHead matches the first line of an export. One of a release without stages does not match, since stored jobs may hold its hash.
var exportHead = lazy.Regexp(`^(id,.*,feasible,status,cause,island,worker,started,seconds,.*stage|\{"id":\d+,.*"island":\d+,"worker":.*"stage":)`)

// isOwnOutput reports whether a file, whatever its name, is one that Atoll exported.
func isOwnOutput(path string) bool {
	const longestHead = 1 << 20
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	source := bufio.NewReader(io.LimitReader(file, longestHead))
	if start, _ := source.Peek(64); !exportStart().Match(start) {
		return pest.IsOwnResult(start)
	}
	line, _ := source.ReadBytes('\n')
	return exportHead().Match(line)
}
