package worker

import (
	"errors"

	"github.com/atoll-opt/atoll/internal/cluster/join"
)

// openSent opens a job whose files were sent. They come on a connection of their own, so they hold up no task.
func (w *worker) openSent(j *job) (Evaluator, error) {
	if w.config.OpenSent == nil {
		return nil, errors.New("this worker does not accept sent jobs")
	}
	if w.config.Conn != nil {
		return w.config.OpenSent(j.wanted, w.config.Conn, j.announcement)
	}
	file, err := join.Read(w.config.JoinFile)
	if err != nil {
		return nil, &Unavailable{Cause: err.Error()}
	}
	if file.Insecure {
		return nil, errors.New("its join file is insecure, so it cannot know that an admin sent the job")
	}
	conn, err := file.Dial()
	if err != nil {
		return nil, &Unavailable{Cause: err.Error()}
	}
	defer conn.Close()
	return w.config.OpenSent(j.wanted, conn, j.announcement)
}
