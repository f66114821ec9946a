//go:build !linux

package main

import "errors"

func execAsOwner([]string) error { return errors.New("as-owner is only for Linux containers") }
