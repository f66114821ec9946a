//go:build unix && integration

package e2e

import "testing"

func TestTheFirstReleaseNeitherTakesNorMisreadsASentJob(t *testing.T) {
	released, today := besideFirstRelease(t)
	today.writeStudy(2)
	coordinator := released.coordinator()
	wantText(t, today.start("submit", "study/job.yaml", "--send").Expect(1).Stderr(), "the coordinator lacks the feature")
	wantText(t, today.start("delete", "job").Expect(1).Stderr(), "too old to delete jobs")
	coordinator.Kill()

	coordinator = today.coordinator()
	released.start("worker", "study/job.yaml").Await("joined")
	wantText(t, today.result("submit", "study/job.yaml", "--send").WaitingFor, "--accept-jobs")
	coordinator.Kill()
	wantText(t, released.start("coordinator", "--listen", "127.0.0.1:0").Expect(1).Stderr(), "upgrade atoll")
}
