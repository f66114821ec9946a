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
		slurmCommand(),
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

// hiddenCommands serve the recipes and the packaging.
func hiddenCommands() []*cobra.Command {
	return []*cobra.Command{copyJobCommand(), asOwnerCommand(), manPagesCommand(), slurmCoordinatorCommand(), slurmWorkerCommand()}
}
