package dispatch

const (
	// taskSeconds is how long a task of quick evaluations should take: long
	// beside a message, and short beside what people notice.
	taskSeconds = 5e-3
	// messageSeconds is about what a message costs. Less work is not worth splitting.
	messageSeconds = 300e-6
	// taskNumbers keeps a task, and its result, near 1 MiB.
	taskNumbers = 1 << 17
	// onDemandWindow bounds the candidates that batching adds under async,
	// where each one that is out makes the next ones less informed.
	onDemandWindow = 16
)

// pace is how long a job's evaluations take, which sets the size of its tasks.
type pace struct {
	mean float64 // seconds, weighted to the latest
}

func (p *pace) add(seconds float64) {
	// A rise is believed at once: a batch of slow evaluations leaves slots idle.
	p.mean = max(seconds, 0.8*p.mean+0.2*seconds, 1e-9)
}

// taskSize returns the most candidates for j's next task.
func (j *Job) taskSize() int {
	if j.pace.mean == 0 || j.pace.mean > taskSeconds/2 {
		return 1
	}
	size := max(1, min(int(taskSeconds/j.pace.mean), taskNumbers/(j.dimension+j.width)))
	if j.outlook.OnDemand {
		return min(size, max(1, onDemandWindow/max(1, len(j.tasks)+j.freeSlots(onDemandWindow))))
	}
	waiting := max(1, len(j.queue))
	free := j.freeSlots(waiting)
	return min(size, max((waiting+free-1)/free, int(messageSeconds/j.pace.mean)))
}
