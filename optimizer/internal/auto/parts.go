//go:build !ablation

package auto

// off reports whether a part is switched off, which only the benchmark's build can do.
func off(string) bool { return false }
