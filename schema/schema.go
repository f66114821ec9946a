// Package schema holds the JSON Schema of a job file, for editors. Atoll's own reader takes its keys
// and their words from it too.
package schema

import _ "embed"

//go:embed job.schema.json
var job string

// Job returns the schema's text.
func Job() string { return job }
