//go:build unix && !linux

package process

import "syscall"

func programAttr(Command) *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
