// Package schema holds the JSON Schema of a job file, for editors.
package schema

import _ "embed"

//go:embed job.schema.json
var job string

// Job returns the schema's text.
func Job() string { return job }
