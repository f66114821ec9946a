//go:build unix && !linux

package process

import "syscall"

func programAttr() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
