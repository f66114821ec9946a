//go:build !linux

package process

import "os"

func outputPipe() (r, w *os.File, err error) { return os.Pipe() }

// Unread returns how many bytes of a pipe nobody has read, or 0 if that cannot be known.
func Unread(*os.File) int { return 0 }

func teed(os.FileInfo) []os.FileInfo { return nil }

func descendants(int, string) []int { return nil }

func allEnded([]int) bool { return false }
