// Package drawn holds only the property test of whole jobs. They are drawn at random from all features,
// and run on a real coordinator with real workers. A new feature gets a few lines in draw_test.go.
//
//	go test ./internal/drawn -timeout 1h -args -jobs 3000   # a long run
//	go test ./internal/drawn -args -first 1234 -jobs 1      # one job again
package drawn
