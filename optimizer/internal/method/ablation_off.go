//go:build !ablation

package method

// Off reports whether a part is switched off, which only the benchmark's build can do.
func Off(string) bool { return false }
