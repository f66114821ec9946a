package worker

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"google.golang.org/protobuf/encoding/protodelim"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A file of saved results holds the messages that deliver them: a Hello, and then the Results.
// It is written once, under a name of its own, so workers can share a folder without locks.
const (
	savedPattern = "atoll-*.results"
	// saveAfter is how long a result waits for the coordinator before it is saved. Saving only
	// on the way out would be too late for a worker that is killed.
	saveAfter = time.Second
)

// keepSaved saves the results that the coordinator is slow to take, until ctx ends.
func (w *worker) keepSaved(ctx context.Context) {
	var lastErr error
	for {
		select {
		case <-time.After(saveAfter):
		case <-ctx.Done():
			return
		}
		err := w.save(saveAfter)
		if err != nil && lastErr == nil {
			w.log.Warn("cannot save the results that the coordinator has not taken; --save-dir names another folder", "error", err)
		}
		lastErr = err
	}
}

// save writes the unsaved results of at least this age to a new file, and removes
// this worker's files whose results have all been delivered.
func (w *worker) save(age time.Duration) error {
	if w.config.SaveDir == "" {
		return nil
	}
	var unsaved []*task
	needed := map[string]bool{}
	w.mu.Lock()
	for _, t := range w.finished {
		if !t.owed() {
			continue
		}
		if needed[t.savedIn] = true; t.savedIn == "" && time.Since(t.finishedAt) >= age {
			unsaved = append(unsaved, t)
		}
	}
	w.mu.Unlock()
	w.saved = slices.DeleteFunc(w.saved, func(path string) bool {
		if !needed[path] {
			_ = os.Remove(path) // if it stays, it is delivered once more
		}
		return !needed[path]
	})
	if len(unsaved) == 0 {
		return nil
	}

	path, err := w.write(w.delivery(unsaved))
	if err != nil {
		return err
	}
	w.saved = append(w.saved, path)
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, t := range unsaved {
		t.savedIn = path
	}
	w.notify()
	return nil
}

// write saves messages in SaveDir or, as that often shares its full disk with the coordinator, in its spare.
func (w *worker) write(messages []*atollv1.WorkRequest) (path string, err error) {
	name := "atoll-" + rand.Text() + ".results"
	path = filepath.Join(w.config.SaveDir, name)
	if err = writePrivately(path, messages); err == nil {
		return path, nil
	}
	spare := spareFor(w.config.SaveDir)
	_ = os.Mkdir(spare, 0o700) // a failure shows next
	if !isOwnFolder(spare) {
		return "", err
	}
	path = filepath.Join(spare, name)
	if spareErr := writePrivately(path, messages); spareErr != nil {
		return "", err
	}
	return path, nil
}

// spareFor returns the same folder to each of this user's workers on the machine that has this SaveDir.
func spareFor(saveDir string) string {
	if full, err := filepath.Abs(saveDir); err == nil {
		saveDir = full
	}
	sum := sha256.Sum256([]byte(saveDir))
	return filepath.Join(os.TempDir(), fmt.Sprintf("atoll-results-%d-%x", os.Getuid(), sum[:8]))
}

// removeSpare does nothing to a folder that holds results.
func (w *worker) removeSpare() {
	if spare := spareFor(w.config.SaveDir); isOwnFolder(spare) {
		_ = os.Remove(spare)
	}
}

// savedFiles lists the files of results that any worker has left for this one.
func (w *worker) savedFiles() (paths []string) {
	if w.config.SaveDir == "" {
		return nil
	}
	dirs := []string{w.config.SaveDir}
	if spare := spareFor(w.config.SaveDir); isOwnFolder(spare) { // or another user could plant results
		dirs = append(dirs, spare)
	}
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			if matches, _ := filepath.Match(savedPattern, entry.Name()); matches && entry.Type().IsRegular() {
				paths = append(paths, filepath.Join(dir, entry.Name()))
			}
		}
	}
	return paths
}

// delivery returns the messages of a stream that only brings the results of tasks.
func (w *worker) delivery(tasks []*task) []*atollv1.WorkRequest {
	hello := w.hello()
	hello.Draining = true
	messages := []*atollv1.WorkRequest{{Message: &atollv1.WorkRequest_Hello{Hello: hello}}}
	for _, t := range tasks {
		hello.Holding = append(hello.Holding, t.claim)
		messages = append(messages, t.answer(true))
	}
	return messages
}

// writePrivately makes a file that only this user can read, and that appears whole or not at all.
func writePrivately(path string, messages []*atollv1.WorkRequest) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".atoll-saving-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	buffered := bufio.NewWriter(file)
	for _, message := range messages {
		_, failure := protodelim.MarshalTo(buffered, message)
		err = cmp.Or(err, failure)
	}
	if err := cmp.Or(err, buffered.Flush(), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

func decodeSaved(content []byte) (messages []*atollv1.WorkRequest, err error) {
	for reader := bytes.NewReader(content); reader.Len() > 0; {
		message := &atollv1.WorkRequest{}
		if err := (protodelim.UnmarshalOptions{MaxSize: int64(len(content))}).UnmarshalFrom(reader, message); err != nil {
			return nil, err
		}
		messages = append(messages, message)
	}
	if len(messages) < 2 || len(messages[0].GetHello().GetHolding()) != len(messages)-1 {
		return nil, errors.New("it does not hold the results that it lists")
	}
	return messages, nil
}
