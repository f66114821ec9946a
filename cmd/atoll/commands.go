package main

import "github.com/spf13/cobra"

func commands() []*cobra.Command {
	return []*cobra.Command{
		initCommand(),
		checkCommand(),
		runCommand(),
		coordinatorCommand(),
		workerCommand(),
		submitCommand(),
		jobsCommand(),
		statusCommand(),
		watchCommand(),
		cancelCommand(),
		resumeCommand(),
		deleteCommand(),
		workersCommand(),
		exportCommand(),
		reportCommand(),
		healthCommand(),
		benchCommand(),
	}
}
