// Package deploy holds the files that run Atoll on Docker, Slurm and
// Kubernetes, and their tests, which need the build tag integration.
package deploy
