package render

import "time"

// Report is a document with its outcome in brief.
type Report struct {
	Document
	Table   *Table // for the terminal
	Summary string
	Date    time.Time // of the latest record
}
